package wiki

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"daphnis/internal/base/textfile"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/store"
)

// titan serves [/raw|/page|/file]/NAME. Under /page it is a page and under /file
// a file; elsewhere the type decides. The front page stands for the main page.
func (c *call) titan() (visit.Reply, error) {
	name := strings.Trim(c.local, "/")
	kind, rest, _ := strings.Cut(name, "/")
	switch {
	case kind == "raw" || kind == "page" || kind == "file":
		name = rest
	case name == "":
		name = c.MainPage
	}
	if c.r.Edit {
		return c.sourceToEdit(name, kind == "file")
	}

	if err := c.requireEditor(); err != nil {
		return visit.Reply{}, err
	}
	if err := c.checkNotShadowed(); err != nil {
		return visit.Reply{}, err
	}

	u := c.r.Upload
	switch {
	case kind == "page" && !isPageType(u.MIME) && u.Size > 0:
		return visit.Reply{}, refuse("A page takes text/gemini or text/plain, not %s; send a file to %s",
			u.MIME, c.space.url("file", name))
	case kind == "page" || kind != "file" && isPageType(u.MIME):
		return c.uploadPage(name, u)
	case u.Size == 0:
		return c.change(name, c.space.url("file", name), store.Note{}, func(by store.Edit) error {
			return c.space.RemoveFile(name, by)
		})
	default:
		return c.uploadFile(name, u)
	}
}

// checkNotShadowed refuses an address at which readers get something else than the page would be.
func (c *call) checkNotShadowed() error {
	if c.m.View == route.Robots {
		return refuse("To add to robots.txt, write the page /page/%s", robotsPage)
	}
	if !route.Mountable(c.local) {
		return nil
	}
	reply, _, _ := c.host.static.Serve(c.r, c.space.name != "")
	if reply.File != nil {
		_ = reply.File.Close()
	}
	if reply.Status == gemini.StatusSuccess {
		return refuse("This address is served from a static folder, which cannot be edited; pages are under %s/page/",
			c.space.prefix)
	}
	return nil
}

func (c *call) sourceToEdit(name string, file bool) (visit.Reply, error) {
	if err := c.requireWayIn(); err != nil {
		return visit.Reply{}, err
	}
	if err := c.checkNotShadowed(); err != nil {
		return visit.Reply{}, err
	}

	if file && c.space.HasFile(name) {
		return c.openFile(name)
	}
	if file {
		return visit.Reply{Status: gemini.StatusSuccess, Meta: plainText}, c.explain(c.space.CheckFileName(name), name)
	}
	data, err := c.read(name)
	if errors.Is(err, store.ErrNotFound) {
		err = c.checkNewName(name)
	}
	text, _ := textfile.ToUTF8(data)
	return visit.Reply{Status: gemini.StatusSuccess, Meta: c.gemtext, Body: text}, err
}

func (c *call) uploadPage(name string, u *gemini.Upload) (visit.Reply, error) {
	if u.Size > c.MaxPageSize {
		return visit.Reply{}, tooLarge("page", c.MaxPageSize)
	}
	data, err := io.ReadAll(u.Body)
	if err != nil {
		return visit.Reply{}, c.explain(err, name)
	}
	text, encoding := textfile.ToUTF8(data)
	switch {
	case bytes.IndexByte(text, 0) >= 0:
		return visit.Reply{}, refuse("This is not text; " +
			"to upload a file, send it to /file/ with its type, such as ;mime=image/png")
	case encoding == textfile.Windows1252: // only a guess, and the uploader can do better
		return visit.Reply{}, refuse("Line %d is not UTF-8 (is it Windows-1252?); save the text as UTF-8 and send it again",
			firstInvalidLine(data))
	case len(text) == 0 && u.Size > 0:
		return visit.Reply{}, refuse("The text is empty; to delete the page, send size=0")
	}
	return c.update(name, store.Note{}, func(old []byte) ([]byte, error) { return c.unframe(name, text, old), nil })
}

func firstInvalidLine(data []byte) (n int) {
	for line := range bytes.Lines(data) {
		n++
		if !utf8.Valid(line) {
			break
		}
	}
	return n
}

func (c *call) uploadFile(name string, u *gemini.Upload) (visit.Reply, error) {
	mediaType, err := c.fileType(name, u.MIME)
	if err != nil {
		return visit.Reply{}, err
	}
	if u.Size > c.MaxFileSize {
		return visit.Reply{}, tooLarge("file", c.MaxFileSize)
	}
	return c.change(name, c.space.url("file", name), store.Note{}, func(by store.Edit) error {
		return c.space.PutFile(name, mediaType, u.Body, by)
	})
}
