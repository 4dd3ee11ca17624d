package wiki

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/units"
	"daphnis/internal/urlpath"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	maxRolledBack = 20_000 // changes that one rollback looks at
	shownChanges  = 200
)

// rollback is the undoing of what one author did since some time.
type rollback struct {
	*call
	author string
	since  int64
}

// theirs holds for the author's changes. A code stands only for those without a
// name, since that is what the lists show.
func (r rollback) theirs(c store.Change) bool {
	return c.Unix >= r.since && authorOf(c) == r.author && !r.undoing(c)
}

func (r rollback) undoing(c store.Change) bool { return c.Note != nil && c.Note.Undoes == r.author }

func isComment(c store.Change) bool { return c.Note != nil && c.Note.Kind == store.Commented }

// damage is what the author did to one page or upload.
type damage struct {
	run      []store.Change // the latest changes, as far back as they are the author's or undid those
	before   store.Change   // the change before the run, if any
	comments map[uint32]bool
	// covered names someone whose edit lies on top of one of the author's, which therefore stays.
	covered string
}

func (r rollback) survey(latest store.Change) (d damage) {
	history := r.space.History(latest.Name, 0, maxRolledBack)
	if latest.Action.OnFile() {
		history = r.space.FileHistory(latest.Name, 0, maxRolledBack)
	}
	n := 0
	for i := 0; i < len(history) && (r.theirs(history[i]) || r.undoing(history[i])); i++ {
		if r.theirs(history[i]) {
			n = i + 1
		}
	}
	if d.run, d.comments = history[:n], map[uint32]bool{}; n < len(history) {
		d.before = history[n]
	}
	for i, c := range history {
		if r.theirs(c) && isComment(c) {
			d.comments[c.Note.Comment] = true
		} else if r.theirs(c) && i >= n {
			other := slices.IndexFunc(history, func(c store.Change) bool { return !r.theirs(c) && !r.undoing(c) })
			d.covered = authorOf(history[other])
		}
	}
	return d
}

// touched returns the author's changes, and the latest of them for each page or upload.
func (r rollback) touched() (all, latest []store.Change) {
	type thing struct {
		name string
		file bool
	}
	seen := map[thing]bool{}
	all = r.space.Select(maxRolledBack, r.theirs)
	for _, c := range all {
		if key := (thing{c.Name, c.Action.OnFile()}); !seen[key] {
			seen[key], latest = true, append(latest, c)
		}
	}
	return all, latest
}

func (c *call) rollback() (action, error) {
	period, err := units.ParseDuration(cmp.Or(c.m.Rest, "1d"))
	switch {
	case err != nil || period <= 0:
		return action{}, refuse("After the author comes how far to go back, such as 7d")
	case c.m.Name == store.OnDisk.String():
		return action{}, refuse("Changes that were made on disk cannot be undone, since the server never saw the text before them")
	}
	r := rollback{c, c.m.Name, c.r.Time.Add(-period).Unix()}
	return action{
		title: fmt.Sprintf("Undo the changes by %s of the last %s", r.author, units.Words(period)), about: r.overview(period),
		button: "Undo these changes", back: c.space.prefix + "/do/changes", overview: true,
		do: func(string) (visit.Reply, error) { return r.undoAll() },
	}, nil
}

func (r rollback) link(doc *gemtext.Doc, c store.Change, label string) {
	switch {
	case !c.Action.OnFile():
		doc.Link(r.space.url("history", c.Name), c.Name+": "+label)
	case r.space.HasFile(c.Name):
		doc.Link(r.space.url("file", c.Name), c.Name+" (file): "+label)
	default:
		doc.Itemf("%s (file): %s", c.Name, label)
	}
}

func (r rollback) overview(period time.Duration) (doc gemtext.Doc) {
	all, latest := r.touched()
	doc.Textf("%s. Each is undone by a new revision, so nothing is lost.", units.Count(len(all), "change"))
	for _, c := range all[:min(len(all), shownChanges)] {
		r.link(&doc, c, dateOf(c)+detailsOf(c))
	}
	if len(all) > shownChanges {
		doc.Textf("And %d more.", len(all)-shownChanges)
	}
	var covered gemtext.Doc
	for _, c := range latest[:min(len(latest), shownChanges)] {
		if d := r.survey(c); d.covered != "" {
			r.link(&covered, c, "edited since by "+d.covered)
		}
	}
	if covered != nil {
		doc.Heading(2, "Will be left for you to look at")
		doc = append(doc, covered...)
	}
	doc.Gap()
	for _, longer := range []time.Duration{7 * units.Day, 30 * units.Day, 365 * units.Day} {
		if longer > period {
			doc.Link(r.space.url("do/rollback", r.author)+"/"+units.Duration(longer), "Look back "+units.Words(longer))
		}
	}
	r.blockLink(&doc)
	return doc
}

func (r rollback) blockLink(doc *gemtext.Doc) {
	if r.r.Client.Role == certs.Admin {
		doc.Link(route.BumpPath+"/author/"+urlpath.Escape(r.author), "Find the visitor behind "+r.author+", to block it")
	}
}

func (r rollback) undoAll() (visit.Reply, error) {
	by, err := r.by(store.Note{Undoes: r.author, Summary: "Undid the changes by " + r.author})
	if err != nil {
		return visit.Reply{}, err
	}
	var undone, left gemtext.Doc
	_, latest := r.touched()
	for _, c := range latest {
		undo := r.undoPage
		if c.Action.OnFile() {
			undo = r.undoFile
		}
		switch d, err := undo(&c, by); {
		case errors.Is(err, store.ErrNotFound):
			r.link(&left, c, "its earlier version is no longer kept")
		case err != nil:
			r.link(&left, c, r.explain(err, c.Name).Error())
		case d.covered != "":
			r.link(&left, c, "edited since by "+d.covered)
		default:
			r.link(&undone, c, "undone")
		}
	}
	title := "The changes by " + r.author + " are undone"
	doc := r.titled(title)
	if left != nil {
		doc.Heading(2, "Left for you to look at")
		doc = append(doc, left...)
		doc.Heading(2, "Undone")
	}
	if doc = append(doc, undone...); undone == nil {
		doc.Text("There was nothing to undo.")
	}
	doc.Gap()
	doc.Link(r.space.prefix+"/do/changes", "Changes")
	r.blockLink(&doc)
	reply := r.show(title, doc)
	reply.Layout = visit.List
	return reply, nil
}
