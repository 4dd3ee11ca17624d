package wiki

import (
	"cmp"
	"io"
	"path"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/share"
	"daphnis/internal/static"
	"daphnis/internal/visit"
	"daphnis/wiki/store"
)

// maxUnvouched is how many uploads at once may be read before their token,
// which a browser sends first and a script may send last.
const maxUnvouched = 2

func (c *call) uploadRules() string {
	if len(c.MIMETypes) == 0 {
		return "This wiki takes no files until its operator lists their types in wiki.mime_types"
	}
	return "This wiki takes " + strings.Join(c.MIMETypes, ", ") + " (wiki.mime_types)"
}

// fileType returns the type to store a file under: the one that was sent, or its name's if that says little.
func (c *call) fileType(name, sent string) (string, error) {
	allowed := func(mediaType string) bool {
		major, _, _ := strings.Cut(mediaType, "/")
		return slices.Contains(c.MIMETypes, mediaType) || slices.Contains(c.MIMETypes, major)
	}
	if byName := MediaType(name); sent == "" || sent == static.Unknown && !allowed(sent) || isPageType(sent) && allowed(byName) && strings.HasPrefix(byName, "text/") {
		sent = byName
	}
	switch {
	case !static.IsType(sent):
		return "", visit.WithFault(refuse("The type is not allowed: it must look like image/png"), visit.WrongType)
	case !allowed(sent):
		return "", visit.WithFault(refuse("The type %s is not allowed for a file. %s", sent, c.uploadRules()), visit.WrongType)
	}
	return sent, nil
}

func (c *call) upload() (action, error) {
	a := action{title: "Upload a file", label: "File", button: "Upload", back: c.space.prefix + "/do/files", summary: true}
	a.about.Text(c.uploadRules() + ". A file of the same name is replaced, and kept.")
	var staged store.Staged
	var name, mediaType string
	// The file is read here, before the token is asked for, in case that follows it.
	a.form = func(*visit.Form) (shown bool, err error) {
		posted := c.r.Posted()
		switch {
		case posted == nil:
			return true, nil
		case c.r.Editor == nil && c.r.TokenRefusal != nil:
			return false, c.r.TokenRefusal
		case posted.File == nil:
			return false, refuse("Choose a file first")
		}
		name = typedName(path.Base(strings.ReplaceAll(posted.File.Name, `\`, "/")))
		mediaType, err = c.fileType(name, posted.File.Type)
		if err = cmp.Or(err, c.space.CheckFileName(name)); err == nil {
			staged, err = c.receive(posted.File.Body)
		}
		return false, c.explain(err, name)
	}
	a.do = func(string) (visit.Reply, error) {
		_, err := c.change(name, "/", store.Note{}, func(by store.Edit) error { return staged.Save(name, mediaType, by) })
		return c.uploaded(name), err
	}
	return a, nil
}

func (c *call) receive(body io.Reader) (store.Staged, error) {
	vouched := c.r.Editor != nil
	if !vouched {
		place := &share.Claim{Pool: c.unvouched, Visitor: bump.VisitorOf(c.r.Addr)}
		if !place.Grow(c.r.Context, 1, 0) {
			return store.Staged{}, visit.ErrBusy
		}
		c.r.Hold(place)
	}
	staged, err := c.space.Stage(&limited{body, c.MaxFileSize, tooLarge("file", c.MaxFileSize)})
	if err != nil {
		return staged, err
	}
	if c.r.Afterwards(staged.Close); !vouched {
		c.identifyOnTheWeb()
	}
	return staged, nil
}

// limited fails once more than left bytes have been read.
type limited struct {
	io.Reader
	left int64
	err  error
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, l.err
	}
	return n, err
}

func (c *call) uploaded(name string) visit.Reply {
	title, address := "Uploaded "+name, c.space.url("file", name)
	doc := c.titled(title)
	doc.Text("To show it on a page, paste this line there:")
	doc.Block("the link", []string{"=> " + address + " " + name})
	doc.Link(address, name)
	doc.Link(c.space.prefix+"/do/upload", "Upload another")
	return c.show(title, doc)
}
