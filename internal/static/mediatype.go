package static

import (
	"io"
	"mime"
	"path"
	"strings"
	"unicode/utf8"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
)

// Unknown is the type of a file that nothing is known about.
const Unknown = "application/octet-stream"

// TypeByName returns the type of a file by its extension. Those common in
// capsules do not depend on the machine's own table.
func TypeByName(name string) string {
	ext := strings.ToLower(path.Ext(name))
	switch ext {
	case ".gmi", ".gemini":
		return visit.Gemtext
	case ".txt", ".asc", ".log":
		return "text/plain"
	case ".md":
		return "text/markdown"
	case ".csv":
		return "text/csv"
	case ".atom":
		return "application/atom+xml"
	case ".rss":
		return "application/rss+xml"
	case ".gpub":
		return "application/gpub+zip"
	case ".mp3":
		return "audio/mpeg"
	case ".ogg":
		return "audio/ogg"
	}
	if mediaType, _, _ := strings.Cut(mime.TypeByExtension(ext), ";"); mediaType != "" {
		return mediaType
	}
	return Unknown
}

// IsType reports whether s is a media type, with or without parameters.
func IsType(s string) bool {
	mediaType, _, err := mime.ParseMediaType(s)
	return err == nil && strings.Contains(mediaType, "/") && len(s) <= 255
}

// sniffed is how much of a text is looked at.
const sniffed = 4 << 20

// Label corrects a type by the content: unknown files that hold text are plain
// text, and text that is not UTF-8 gets its charset.
func Label(content io.ReaderAt, mediaType string) string {
	base, parameters, _ := strings.Cut(mediaType, ";")
	mayBeText := base == Unknown || strings.HasPrefix(base, "text/")
	if !mayBeText || strings.Contains(strings.ToLower(parameters), "charset=") {
		return mediaType
	}

	charset, isText := sniff(content)
	if base == Unknown && !isText {
		return mediaType
	}
	if base == Unknown {
		mediaType = "text/plain" + mediaType[len(base):]
	}
	if charset != "" {
		mediaType += "; charset=" + charset
	}
	return mediaType
}

// sniff returns "" for UTF-8. Any 8-bit code page is taken for the Western one.
func sniff(content io.ReaderAt) (charset string, isText bool) {
	buf := make([]byte, 8<<10)
	isBinary := func(c byte) bool { return c < ' ' && !strings.ContainsRune("\t\n\v\f\r\b\x1a\x1b", rune(c)) }
	var legacy, windows bool
	for at := int64(0); at < sniffed; {
		n, err := content.ReadAt(buf, at)
		part := buf[:n]
		if at == 0 {
			if name := textfile.UTF16Name(part); name != "" {
				return name, true
			}
		}
		for cut := 1; err == nil && cut <= utf8.UTFMax; cut++ { // a character may straddle the end
			if utf8.RuneStart(buf[n-cut]) {
				part = buf[:n-cut]
				break
			}
		}
		for _, c := range part {
			if isBinary(c) {
				return "", false
			}
			windows = windows || c >= 0x80 && c < 0xa0
		}
		legacy = legacy || !utf8.Valid(part)
		if err != nil {
			break
		}
		at += int64(len(part))
	}
	switch {
	case legacy && windows:
		return "windows-1252", true
	case legacy:
		return "iso-8859-1", true
	}
	return "", true
}
