package wiki

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

// typedName reads a name from a prompt or a form.
func typedName(text string) string { return norm.NFC.String(strings.TrimSpace(text)) }

func (c *call) newPage() (visit.Reply, error) {
	const question = "Name of the new page"
	name := typedName(c.r.Input)
	if name == "" {
		reply := visit.Prompt(question)
		reply.Title = "New page"
		return reply, nil
	}
	if c.r.Web == nil {
		return c.howToEdit(name)
	}
	if refusal, refused := visit.Refusal(c.checkNewName(name)); refused {
		refusal.Title = "New page"
		refusal.AskAgain = question
		return refusal, nil
	}
	return visit.Redirect(c.space.url("do/edit", name)), nil
}

// baseOf identifies a text, so that a save can tell whether it has changed
// meanwhile, by an edit or on disk.
func baseOf(data []byte) string { return fmt.Sprintf("%.12x", sha256.Sum256(data)) }

// edit is the web's editor.
func (c *call) edit() (action, error) {
	name := c.m.Name
	a := action{title: "Edit " + name, label: "Text", button: "Save", back: c.space.url("page", name), summary: true}
	if c.space.Page(name) == nil {
		a.back = c.space.prefix + "/"
		a.label = "Text of the new page"
		a.about = c.aboutExisting(name)
	}

	var form *visit.Form
	var text []byte
	a.form = func(f *visit.Form) (shown bool, err error) {
		form = f
		if c.space.Page(name) != nil {
			form.Delete = c.space.url("do/delete", name)
		}
		if c.r.Posted() == nil {
			return true, c.fillEditor(form, name)
		}
		text = []byte(withoutMarkers(form))
		if int64(len(text)) > c.MaxPageSize {
			return false, tooLarge("page", c.MaxPageSize)
		}
		shown, err = c.review(form, name, text)
		if shown || err != nil || c.r.Editor == nil { // the form comes back unsaved
			c.showEarlierConflict(form, name, []byte(withoutMarkers(form)))
		}
		return shown, err
	}
	a.do = func(string) (visit.Reply, error) { return c.saveForm(form, name, text) }
	return a, c.checkNewName(name)
}

// aboutExisting warns the editor of a new page that its name leads to another, or is much like another's.
// It does not redirect, since the new page may be what is wanted.
func (c *call) aboutExisting(name string) (about gemtext.Doc) {
	other := c.present(name)
	if c.space.Page(other) == nil {
		alike := c.namesakes(name)
		if len(alike) == 0 || !bytes.Equal(bareName(alike[0]), bareName(name)) {
			return nil
		}
		other = alike[0]
	}
	about.Textf("There is already a page “%s”. Saving here makes a second one, “%s”.", other, name)
	about.Link(c.space.url("do/edit", other), "Edit “"+other+"” instead")
	return about
}

func (c *call) preview(form *visit.Form, name string, text []byte) {
	_, form.After = c.headed(name, text)
	form.AfterAt = urlpath.Unescape(c.space.url("page", name))
	if c.r.TokenRefusal != nil {
		form.Problem = c.r.TokenRefusal.Error()
	}
}

func (c *call) fillEditor(form *visit.Form, name string) error {
	data, err := c.read(name)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	text, _ := textfile.Decode(data)
	form.Text = string(text)
	form.Base = baseOf(data)
	form.HasBase = true
	return nil
}

func (c *call) saveForm(form *visit.Form, name string, text []byte) (visit.Reply, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		text = nil
	}
	var saved []byte
	var clash *conflict
	done, err := c.update(name, store.Note{}, func(old []byte) ([]byte, error) {
		saved, clash = c.reconcile(form, name, text, old)
		if clash != nil {
			return nil, refuse("The edits conflict")
		}
		return saved, nil
	})
	if clash != nil {
		return visit.Reply{}, c.showConflict(form, name, clash)
	}
	if err != nil {
		return done, err
	}

	if form.ID != "" {
		record := desk.Saved{Base: baseOf(text)}
		if !bytes.Equal(saved, text) { // it was merged, so no revision has it
			record.Text = text
		}
		c.Desk.NoteSaved(c.formKey(), record)
	}
	if text == nil {
		done = c.seeOther(c.space.url("history", name))
	}
	return done, nil
}

// addLine lets clients without Titan write.
func (c *call) addLine() (action, error) {
	name := c.present(c.m.Name)
	a := action{
		title:  "Add to “" + name + "”",
		label:  "The line to put at its end",
		button: "Add",
		back:   c.space.url("page", name),
	}
	if c.space.Page(name) == nil {
		a.title = "Start “" + name + "”"
		a.label = "Its first line"
	}
	a.do = func(line string) (visit.Reply, error) {
		if strings.TrimSpace(line) == "" || strings.Contains(line, "\x00") {
			return visit.Reply{}, refuse("The line is empty, or is not text")
		}
		return c.update(name, store.Note{Kind: store.Appended}, func(old []byte) ([]byte, error) {
			text, _ := textfile.Decode(old)
			if len(text) > 0 && text[len(text)-1] != '\n' {
				text = append(text, '\n')
			}
			return append(text, strings.TrimRight(strings.ReplaceAll(line, "\r\n", "\n"), "\n")+"\n"...), nil
		})
	}
	return a, c.checkNewName(name)
}
