package wiki

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"daphnis/certs"
	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/undo"
	"daphnis/wiki/store"
)

// shownChanges is how many entries the overview of a rollback lists.
const shownChanges = 200

// rollback is the undoing of what one author did since some time.
type rollback struct {
	*call
	scope  undo.Scope
	period time.Duration
}

func (c *call) rollback() (action, error) {
	period, err := units.ParseDuration(cmp.Or(c.m.Rest, "1d"))
	switch {
	case err != nil || period <= 0:
		return action{}, refuse("After the author comes how far to go back, such as 7d")
	case c.m.Name == store.OnDisk.String():
		return action{}, refuse("Changes that were made on disk are not undone all at once; revert each page in its history")
	}
	r := rollback{c, undo.Scope{Author: c.m.Name, Since: c.r.Time.Add(-period).Unix()}, period}
	return action{
		title:    fmt.Sprintf("Undo the changes by %s of the last %s", c.m.Name, units.Words(period)),
		about:    r.overview(),
		button:   "Undo these changes",
		back:     c.space.prefix + "/do/changes",
		overview: true,
		do:       func(string) (visit.Reply, error) { return r.undoAll() },
	}, nil
}

func (r rollback) link(doc *gemtext.Doc, name string, file bool, label string) {
	switch {
	case !file:
		doc.Link(r.space.url("history", name), name+": "+label)
	case r.space.HasFile(name):
		doc.Link(r.space.url("file", name), name+" (file): "+label)
	default:
		doc.Itemf("%s (file): %s", name, label)
	}
}

func (r rollback) overview() (doc gemtext.Doc) {
	newest, total, left := r.space.Undoable(r.scope, shownChanges)
	doc.Textf("%s. Each is undone by a new revision, so nothing is lost.", units.Count(total, "change"))
	for _, c := range newest {
		r.link(&doc, c.Name, c.Action.OnFile(), r.dateOf(c)+detailsOf(c))
	}
	if total > len(newest) {
		doc.Textf("And %d more.", total-len(newest))
	}
	if len(left) > 0 {
		doc.Heading(2, "Will be left for you to look at")
	}
	for _, o := range left {
		r.link(&doc, o.Name, o.File, r.whatIsLeft(o))
	}
	doc.Gap()
	r.lookBackLinks(&doc)
	r.blockLink(&doc)
	return doc
}

func (r rollback) url(period time.Duration) string {
	return r.space.url("do/rollback", r.scope.Author) + "/" + units.Duration(period)
}

func (r rollback) lookBackLinks(doc *gemtext.Doc) {
	for _, longer := range []time.Duration{7 * units.Day, 30 * units.Day, 365 * units.Day} {
		if longer > r.period {
			doc.Link(r.url(longer), "Look back "+units.Words(longer))
		}
	}
}

func (r rollback) blockLink(doc *gemtext.Doc) {
	if r.r.Client.Role == certs.Admin {
		author := r.scope.Author
		doc.Link(route.BumpPath+"/author/"+urlpath.Escape(author), "Find the visitor behind "+author+", to block it")
	}
}

// whatIsLeft gives every reason, since each asks for something else.
func (r rollback) whatIsLeft(o undo.Outcome) string {
	var reasons []string
	taken, isTaken := errors.AsType[store.NameError](o.Err)
	switch {
	case isTaken && o.FormerName != "":
		reasons = append(reasons, fmt.Sprintf("not renamed back to “%s”, since %v", o.FormerName, taken))
	case errors.Is(o.Err, undo.ErrNameErased):
		reasons = append(reasons, "not renamed back, since "+o.Err.Error())
	case errors.Is(o.Err, store.ErrNotFound):
		reasons = append(reasons, "its earlier version is no longer kept")
	case o.Err != nil:
		reasons = append(reasons, r.explain(o.Err, o.Name).Error())
	}
	if o.CoveredBy == store.OnDisk.String() {
		reasons = append(reasons, "changed since on disk")
	} else if o.CoveredBy != "" {
		reasons = append(reasons, "edited since by "+o.CoveredBy)
	}
	if o.Earlier {
		reasons = append(reasons, "back to how it was before this period, which is by "+r.scope.Author+" too")
	}
	return strings.Join(reasons, "; ")
}

func (r rollback) undoAll() (visit.Reply, error) {
	author := r.scope.Author
	by, err := r.by(store.Note{Summary: "Undid the changes by " + author})
	if err != nil {
		return visit.Reply{}, err
	}
	r.scope.Own = cmp.Or(by.Note.By, by.Author.String()) == author
	outcomes, finished := r.space.RollBack(r.scope, by)

	var undone, left gemtext.Doc
	for _, o := range outcomes {
		if o.Left() {
			r.link(&left, o.Name, o.File, r.whatIsLeft(o))
		} else {
			r.link(&undone, o.Name, o.File, "undone")
		}
	}
	title := "The changes by " + author + " are undone"
	if left != nil || !finished {
		title = "Some changes by " + author + " are left"
	}
	doc := r.titled(title)
	if !finished {
		doc.Link(r.url(r.period), "There were too many for one go: undo the rest")
	}
	if left != nil {
		doc.Heading(2, "Left for you to look at")
		doc = append(doc, left...)
	}
	if left != nil && undone != nil {
		doc.Heading(2, "Undone")
	}
	doc = append(doc, undone...)
	if len(outcomes) == 0 {
		doc.Text("There was nothing to undo.")
	}
	doc.Gap()
	r.lookBackLinks(&doc)
	doc.Link(r.space.prefix+"/do/changes", "Changes")
	r.blockLink(&doc)
	reply := r.show(title, doc)
	reply.Layout = visit.List
	return reply, nil
}
