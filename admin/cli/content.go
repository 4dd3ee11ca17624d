package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

const markdownType = "text/markdown"

func isPageType(mediaType string) bool {
	return mediaType == visit.Gemtext || mediaType == "text/plain"
}

// content returns what to send for a file, and its media type. With toFile, the URL
// names a file, so the content is never taken for a page.
//
// A regular file that cannot be a page is streamed. The rest is read, to learn its
// size and whether it is text, and the text of a page is sent as UTF-8.
func (u *uploader) content(file string, source io.Reader, toFile bool) (*io.SectionReader, string, error) {
	mediaType := cmp.Or(u.mediaType, wiki.MediaType(file))
	mayBePage := !toFile && (isPageType(mediaType) || u.takesForGemtext(mediaType))
	whole, isRegular := regularFile(source)
	if isRegular && (!mayBePage || whole.Size() > store.MaxPageSize) {
		return whole, mediaType, nil
	}

	data, err := io.ReadAll(io.LimitReader(source, store.MaxPageSize+1))
	if err != nil {
		return nil, "", err
	}
	if len(data) > store.MaxPageSize {
		return nil, "", errors.New("more than 16 MiB must come from a regular file")
	}

	text, encoding := textfile.ToUTF8(data)
	isText := bytes.IndexByte(text, 0) < 0
	if !mayBePage || !isText {
		return inMemory(data), mediaType, nil
	}
	if encoding != textfile.UTF8 {
		fmt.Fprintf(u.env.Stderr, "note: %s is not UTF-8, and was read as %s\n", file, encoding)
	}
	if u.takesForGemtext(mediaType) {
		mediaType = visit.Gemtext
	}
	return inMemory(text), mediaType, nil
}

// takesForGemtext reports whether text of this type is sent as gemtext. That holds for
// an unknown extension and for Markdown, unless --mime has named the type. With
// --markdown, it holds for Markdown in any case.
func (u *uploader) takesForGemtext(mediaType string) bool {
	guessed := u.mediaType == ""
	if mediaType == markdownType {
		return guessed || u.markdown
	}
	return guessed && mediaType == wiki.MediaType("")
}

// regularFile returns all of source, if that is a regular file.
func regularFile(source io.Reader) (*io.SectionReader, bool) {
	f, ok := source.(*os.File)
	if !ok {
		return nil, false
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, false
	}
	return io.NewSectionReader(f, 0, info.Size()), true
}

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}
