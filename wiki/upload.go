package wiki

import (
	"bufio"
	"crypto/sha256"
	"errors"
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

func (c *call) takesType(mediaType string) bool {
	major, _, _ := strings.Cut(mediaType, "/")
	return slices.Contains(c.MIMETypes, mediaType) || slices.Contains(c.MIMETypes, major)
}

// fileType returns the type to store a file under: the one that was sent, or its
// name's if that says little, or an allowed one that means the same.
func (c *call) fileType(name, sent string) (string, error) {
	byName := MediaType(name)
	vague := sent == "" || sent == static.Unknown && !c.takesType(sent)
	someText := isPageType(sent) && strings.HasPrefix(byName, "text/") && c.takesType(byName)
	if vague || someText {
		sent = byName
	}
	if !static.IsType(sent) {
		return "", visit.WithFault(refuse("The type is not allowed: it must look like image/png"), visit.WrongType)
	}
	for _, reading := range readingsOf(name, sent) {
		if c.takesType(reading) {
			return reading, nil
		}
	}
	return "", visit.WithFault(refuse("The type %s is not allowed for a file. %s", sent, c.uploadRules()), visit.WrongType)
}

// received is a browser's upload, ready to be saved.
type received struct {
	store.Staged
	name, mediaType string
	sum             []byte // of the name and the content
}

func (c *call) upload() (action, error) {
	if len(c.MIMETypes) == 0 && c.r.Posted() == nil {
		return action{}, notFound("%s", c.uploadRules())
	}
	a := action{title: "Upload a file", label: "File", button: "Upload", back: c.space.prefix + "/do/files", summary: true}
	a.about.Text(c.uploadRules() + ". If the name is taken, the new file gets a number.")
	var file received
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
		file, err = c.receive(posted.File)
		return false, c.explain(err, file.name)
	}
	a.do = func(string) (visit.Reply, error) {
		return c.once(file.sum, func() (visit.Reply, error) { return c.saveUpload(file) })
	}
	return a, nil
}

func (c *call) receive(posted *visit.PostedFile) (file received, err error) {
	file.name = typedName(path.Base(strings.ReplaceAll(posted.Name, `\`, "/")))
	file.mediaType, err = c.fileType(file.name, posted.Type)
	if err != nil {
		return file, err
	}
	if err := c.space.CheckFileName(file.name); err != nil {
		return file, err
	}

	body := bufio.NewReader(posted.Body)
	_, err = body.Peek(1)
	if errors.Is(err, io.EOF) {
		return file, refuse("The file is empty, so nothing was saved")
	}
	if err != nil {
		return file, err
	}

	hash := sha256.New()
	hash.Write([]byte(file.name + "/"))
	file.Staged, err = c.stage(io.TeeReader(body, hash))
	file.sum = hash.Sum(nil)
	return file, err
}

// saveUpload replaces a file of the same name, unless the form asks to keep both.
// The wiki's own form does ask that; a script's may not.
func (c *call) saveUpload(file received) (visit.Reply, error) {
	posted := c.r.Posted()
	saved := file.name
	var notice string
	_, err := c.change(file.name, "/", store.Note{}, func(by store.Edit) (err error) {
		if !posted.KeepLocation {
			file, notice, err = c.withoutLocation(file)
			if err != nil {
				return err
			}
		}
		if !posted.KeepBoth || posted.Replace {
			return file.Save(file.name, file.mediaType, by)
		}
		saved, err = file.SaveBeside(file.name, file.mediaType, by)
		return err
	})
	return c.uploaded(file.name, saved, notice), err
}

func (c *call) stage(body io.Reader) (store.Staged, error) {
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
	c.r.Afterwards(staged.Close)
	if !vouched {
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
	l.left -= int64(n)
	if l.left < 0 {
		return 0, l.err
	}
	return n, err
}

func (c *call) uploaded(asked, name, notice string) visit.Reply {
	title := "Uploaded " + name
	address := c.space.url("file", name)
	doc := c.titled(title)
	if name != asked {
		doc.Textf("Another file is called “%s”, and stays as it is.", asked)
	}
	if notice != "" {
		doc.Text(notice)
	}
	doc.Text("To show it on a page, paste this line there:")
	doc.Block("the link", []string{"=> " + address + " " + name})
	doc.Link(address, name)
	doc.Link(c.space.prefix+"/do/upload", "Upload another")
	return c.show(title, doc)
}
