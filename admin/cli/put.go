package cli

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

const putHelp = `Usage: daphnis put [--token TOKEN] [--cert FILE --key FILE] URL FILE...

Uploads by Titan, and prints the address of each result. If URL ends in a slash,
each FILE is stored under its own name; text loses its .gmi or .txt. A FILE of
"-" is standard input. An empty FILE deletes. When the speed bump says to wait
up to five minutes, put waits. It warns of a photo that says where it was taken.

  --token T    the edit token (default: $DAPHNIS_TOKEN, which "ps" does not show)
  --summary S  why you made the change, for the history
  --mime TYPE  the media type (default: by the file's extension)
  --markdown   convert pages from Markdown to gemtext, except .gmi files
  --dry-run    print each page as it would be saved, and send nothing
` + clientFlagsHelp + `
Example:
  daphnis put --token TOKEN titan://localhost/page/Hello hello.gmi
`

const (
	longestWait = 5 * time.Minute
	maxWaits    = 3

	markdownType = "text/markdown"
)

type uploader struct {
	*client
	token, mediaType, summary string
	markdown, dryRun          bool
}

func put(env *Env, flags *flag.FlagSet) func([]string) error {
	u := &uploader{client: newClient(env, flags)}
	flags.StringVar(&u.token, "token", os.Getenv("DAPHNIS_TOKEN"), "")
	flags.StringVar(&u.summary, "summary", "", "")
	flags.StringVar(&u.mediaType, "mime", "", "")
	flags.BoolVar(&u.markdown, "markdown", false, "")
	flags.BoolVar(&u.dryRun, "dry-run", false, "")
	return func(args []string) error {
		if len(args) < 2 {
			return usageError("give a URL and at least one file")
		}
		scheme, address, _ := strings.Cut(withScheme(args[0]), "://")
		if !strings.Contains(address, "/") {
			address += "/"
		}
		switch {
		case scheme != "titan" && scheme != "gemini":
			return usageError("the URL must start with titan://")
		case strings.Contains(address, ";"):
			return usageError("leave the ;parameters out of the URL")
		case len(args) > 2 && !strings.HasSuffix(address, "/"):
			return usageError("for several files, the URL must end in a slash")
		}
		if err := u.loadIdentity("titan://" + address + ";edit"); err != nil {
			return err
		}
		for _, file := range args[1:] {
			if err := u.upload("titan://"+address, file); err != nil {
				return fmt.Errorf("cannot upload %s: %w", file, err)
			}
		}
		return nil
	}
}

func (u *uploader) upload(url, file string) error {
	source := u.env.Stdin
	if file != "-" {
		f, err := os.Open(file)
		if err != nil {
			return err
		}
		defer f.Close()
		source = f
	}
	mediaType := cmp.Or(u.mediaType, wiki.MediaType(file))
	toFile := namesAFile(url)
	body, mediaType, err := u.content(file, source, mediaType, toFile)
	if err != nil {
		return err
	}
	if err := u.warnOfLocation(file, body, mediaType); err != nil {
		return err
	}
	isPage := isPageType(mediaType) && !toFile
	byName := wiki.MediaType(file)
	if isPage && byName != visit.Gemtext {
		body, err = u.fromMarkdown(url, file, body)
		if err != nil {
			return err
		}
	}
	if u.dryRun && isPage {
		_, err = io.Copy(u.env.Stdout, body)
	}
	if u.dryRun {
		return err
	}

	if name := filepath.Base(file); strings.HasSuffix(url, "/") {
		if file == "-" {
			return usageError("standard input has no name, so the URL must have one")
		}
		if isPage && (isPageType(byName) || u.markdown && byName == markdownType) {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		url += urlpath.Escape(name)
	}
	if last := strings.LastIndex(url, "/"); strings.HasSuffix(url[:last], "/page") && !isPageType(mediaType) {
		url = strings.TrimSuffix(url[:last], "page") + "file" + url[last:] // so that pages and their pictures can be sent together
	}
	target := url
	url += fmt.Sprintf(";size=%d;mime=%s", body.Size(), urlpath.EscapePath(mediaType))
	if u.token != "" {
		url += ";token=" + urlpath.Escape(u.token)
	}
	if u.summary != "" {
		url += ";summary=" + urlpath.Escape(u.summary)
	}
	err = u.send(url, body)
	if err == nil && body.Size() == 0 {
		fmt.Fprintf(u.env.Stderr, "Deleted %s, since %s is empty. The wiki keeps it, so this can be undone.\n", textfile.OneLine(target), file)
	}
	return err
}

// namesAFile reports whether a URL lies under /file/, or /SPACE/file/.
func namesAFile(url string) bool {
	segments := strings.Split(url, "/")
	return len(segments) > 4 && segments[len(segments)-2] == "file"
}

func isPageType(mediaType string) bool {
	return mediaType == visit.Gemtext || mediaType == "text/plain"
}

// content streams a regular file of a known other type. The rest is read, to
// learn its size and whether it is text, and the text of a page is sent as UTF-8.
func (u *uploader) content(file string, source io.Reader, mediaType string, toFile bool) (*io.SectionReader, string, error) {
	unknown := !toFile && u.mediaType == "" && (mediaType == wiki.MediaType("") || mediaType == markdownType)
	unknown = unknown || !toFile && u.markdown && mediaType == markdownType
	if f, ok := source.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && (toFile || !unknown && !isPageType(mediaType) || info.Size() > store.MaxPageSize) {
			return io.NewSectionReader(f, 0, info.Size()), mediaType, nil
		}
	}
	data, err := io.ReadAll(io.LimitReader(source, store.MaxPageSize+1))
	if err != nil {
		return nil, "", err
	} else if len(data) > store.MaxPageSize {
		return nil, "", errors.New("more than 16 MiB must come from a regular file")
	}
	if text, encoding := textfile.ToUTF8(data); !toFile && (unknown || isPageType(mediaType)) && bytes.IndexByte(text, 0) < 0 {
		if encoding != textfile.UTF8 {
			fmt.Fprintf(u.env.Stderr, "note: %s is not UTF-8, and was read as %s\n", file, encoding)
		}
		data = text
		if unknown {
			mediaType = visit.Gemtext
		}
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), mediaType, nil
}

func (u *uploader) send(url string, body *io.SectionReader) error {
	for waits := 0; ; waits++ {
		reply, err := u.do(url, io.NewSectionReader(body, 0, body.Size()))
		if err != nil {
			return err
		}
		_ = reply.Body.Close()
		seconds, _ := strconv.Atoi(reply.Meta)
		switch wait := time.Duration(seconds) * time.Second; {
		case reply.Status.Class() == gemini.StatusRedirect:
			fmt.Fprintln(u.env.Stdout, textfile.OneLine(reply.Meta))
			return nil
		case reply.Status.Class() == gemini.StatusSuccess:
			return nil
		case reply.Status != gemini.StatusSlowDown || wait <= 0 || wait > longestWait || waits == maxWaits:
			return refusal(reply)
		default:
			fmt.Fprintf(u.env.Stderr, "waiting %s, as the server asks\n", wait)
			time.Sleep(wait)
		}
	}
}
