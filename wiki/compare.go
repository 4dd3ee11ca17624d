package wiki

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

// diff serves /diff/NAME[/N[/M]][/colour]. Revision 0 stands for no text:
// before the page was made, or after it was deleted.
func (c *call) diff() (visit.Reply, error) {
	name := c.m.Name
	args := c.m.Segments()
	painted := c.r.Web != nil
	styled := plain
	if n := len(args) - 1; n >= 0 && (style(args[n]) == colour || style(args[n]) == fancy) {
		painted = true
		styled = style(args[n])
		args = args[:n]
	}
	revisions, err := c.space.Revisions(name)
	if err != nil {
		return visit.Reply{}, err
	}
	if revisions.Current == 0 && len(revisions.Kept) == 0 {
		return visit.Reply{}, c.missing(name, false, 0)
	}
	pair := [2]int{revisions.Before(revisions.Next()), revisions.Current}
	for i, arg := range args {
		n, ok := number(arg)
		if !ok || i >= len(pair) {
			return noRoute()
		}
		pair[i] = n
		if !revisions.Has(n) && (n > 0 || len(args) == 1) {
			return visit.Reply{}, c.missing(name, true, n)
		}
	}
	var texts [2][]byte
	for i, n := range pair {
		texts[i], err = c.readRevision(name, n, 3*len(texts[0]))
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return visit.Reply{}, err
		}
	}

	title := "Differences for " + name
	doc := c.titled(title)
	doc.Textf("From %s to %s.", describeRevision(pair[0], revisions), describeRevision(pair[1], revisions))
	change, known := c.space.ChangeTo(name, pair[1])
	known = known && pair[0]+1 == pair[1]
	if known {
		doc.Text(c.dateOf(change) + " by " + authorOf(change) + detailsOf(change))
	}
	c.writeDiff(&doc, texts[0], texts[1], painted)
	reply := c.show(title, doc)
	steps, links := c.diffLinks(name, pair, revisions, styled, !bytes.Equal(texts[0], texts[1]))
	if known && change.Author != store.OnDisk && c.canEditHere() {
		links.Link(c.space.url("do/rollback", authorOf(change)), "Undo all recent changes by "+authorOf(change))
	}
	c.helpLink(&links)
	if c.r.Web != nil {
		reply.Tools = steps
		steps = nil
	}
	reply.Footer = c.footer(append(steps, links...))
	reply.Layout = visit.Diff
	return reply, nil
}

// diffLinks returns the links to the neighbouring edits and to undo this one, and the others.
func (c *call) diffLinks(name string, pair [2]int, r store.Revisions, s style, differs bool) (steps, links gemtext.Doc) {
	sp := c.space
	between := func(from, to int) string { return fmt.Sprint(sp.url("diff", name), "/", from, "/", to, s.suffix()) }
	if before := r.Before(pair[0]); before > 0 || pair[0] == 1 {
		steps.Link(between(before, pair[0]), "Previous edit")
	}
	if i, _ := slices.BinarySearch(r.Kept, pair[1]+1); pair[1] > 0 && i < len(r.Kept) {
		steps.Link(between(pair[1], r.Kept[i]), "Next edit")
	} else if pair[1] > 0 && pair[1] < r.Current {
		steps.Link(between(pair[1], r.Current), "Next edit")
	}
	if label := "Undo this edit"; differs && c.canEditHere() && pair[0] > 0 && pair[0] != r.Current {
		if pair[1] != r.Current {
			label = "Undo this and all later edits"
		}
		steps.Link(c.undoURL(name, pair[0]), label)
	}
	for _, n := range pair {
		if n > 0 {
			links.Link(sp.url("page", name)+"/"+strconv.Itoa(n), "Revision "+strconv.Itoa(n))
		}
	}
	links.Link(sp.url("history", name)+s.suffix(), "History")
	return steps, links
}

func describeRevision(n int, r store.Revisions) string {
	switch n {
	case 0:
		return "no text"
	case r.Current:
		return fmt.Sprintf("revision %d (current)", n)
	}
	return fmt.Sprintf("revision %d", n)
}
