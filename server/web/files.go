package web

import (
	"errors"
	"mime"
	"net/http"
	"strings"
	"time"

	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// maxPackedFile is the largest text file that is read into memory to be compressed.
const maxPackedFile = 512 << 10

func isText(mediaType string) bool {
	base, _, _ := strings.Cut(mediaType, ";")
	return strings.HasPrefix(base, "text/") || strings.HasSuffix(base, "xml")
}

// packFile compresses a small text. Any other file, and this one if there is no memory, is streamed.
func (x *exchange) packFile(reply *visit.Reply) {
	if strings.HasPrefix(reply.Meta, "text/") && !strings.Contains(strings.ToLower(reply.Meta), "charset=") {
		reply.Meta += "; charset=utf-8" // Gemini's default, but not HTTP's
	}
	if !x.gzip || x.web.Ranged || !isText(reply.Meta) {
		return
	}
	info, err := reply.File.Stat()
	if err != nil || info.Size() > maxPackedFile {
		return
	}
	if err := x.r.Keep(2 * int(info.Size())); err != nil {
		return
	}
	body := make([]byte, info.Size())
	if _, err := reply.File.ReadAt(body, 0); err == nil {
		x.made = x.ready(reply.Meta, body, minPacked)
	}
}

// policyOf sandboxes every file but those that go to a browser's own viewer or
// player, which does not work in a sandbox. Scripts are forbidden either way.
func policyOf(mediaType string) string {
	base, _, err := mime.ParseMediaType(mediaType)
	major, minor, _ := strings.Cut(base, "/")
	plays := (major == "audio" || major == "video") && !strings.HasSuffix(minor, "xml") // XML would be a document
	hasViewer := plays || base == "application/ogg" || base == "application/pdf"
	if err == nil && hasViewer {
		return filePolicy
	}
	return filePolicy + "; sandbox"
}

func (x *exchange) sendFile(reply *visit.Reply) bool {
	info, err := reply.File.Stat()
	if err != nil {
		return false
	}
	x.set("Cache-Control", x.privately(x.cachingOf(info)), "Content-Security-Policy", policyOf(reply.Meta))
	tag := `"` + versionOf(info) + `"`
	if x.made != nil && x.made.packed {
		x.made.tag = strings.TrimSuffix(tag, `"`) + `-gzip"`
		x.send(http.StatusOK, x.made, info.ModTime())
		return true
	}
	x.set("Etag", tag)
	if isText(reply.Meta) {
		x.set("Vary", "Accept-Encoding")
	}
	modified := x.dated(tag, info.ModTime())
	if unmet := x.precondition(tag, modified); unmet != 0 {
		x.w.WriteHeader(unmet)
		return true
	}

	// ServeContent is left only the range.
	ranged := x.http.Clone(x.r.Context)
	ranged.Header = http.Header{}
	if x.wantsRangeOf(tag, modified) {
		ranged.Header.Set("Range", x.http.Header.Get("Range"))
	}
	x.set("Content-Type", reply.Meta)
	http.ServeContent(steady{x.w}, ranged, "", time.Time{}, reply.File)
	return true
}

// wantsRangeOf holds for a GET of a range in bytes, unless that is meant for another version.
func (x *exchange) wantsRangeOf(tag string, modified time.Time) bool {
	h := x.http.Header
	if x.http.Method != http.MethodGet || !strings.HasPrefix(h.Get("Range"), "bytes=") {
		return false
	}
	version := h.Get("If-Range")
	if date, err := http.ParseTime(version); err == nil {
		return date.Unix() == modified.Unix()
	}
	return version == "" || version == tag
}

func (x *exchange) sendStream(reply *visit.Reply) bool {
	if unmet := x.precondition("", time.Time{}); unmet != 0 {
		x.w.WriteHeader(unmet)
		return true
	}
	disposition := mime.FormatMediaType("attachment", map[string]string{"filename": reply.Title})
	x.set("Content-Type", reply.Meta, "Content-Disposition", disposition)
	if x.http.Method == http.MethodHead {
		return true
	}
	err := reply.Stream(x.r.Paced(steady{x.w}))
	if err != nil && !errors.Is(err, gemini.ErrClientGone) && x.r.Context.Err() == nil {
		x.Log.Error("a download broke off", "error", err)
	}
	return err == nil
}

// steady moves the deadline with each write, so that a slow reader gets all of
// a large file and one that has stopped is let go.
type steady struct{ http.ResponseWriter }

func (s steady) Write(p []byte) (int, error) {
	_ = http.NewResponseController(s.ResponseWriter).SetWriteDeadline(time.Now().Add(idleTimeout))
	n, err := s.ResponseWriter.Write(p)
	if err != nil {
		return n, gemini.ErrClientGone
	}
	return n, nil
}
