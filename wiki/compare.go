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
	args, styled := cutStyle(c.m.Segments())
	revisions, err := c.space.Revisions(name)
	if err != nil {
		return visit.Reply{}, err
	}
	pair, err := c.revisionsToCompare(args, revisions)
	if err != nil {
		return visit.Reply{}, err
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
	painted := c.r.Web != nil || styled != plain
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

// cutStyle takes a final "colour" or "fancy" off a path's segments.
func cutStyle(args []string) (rest []string, s style) {
	last := len(args) - 1
	if last >= 0 && isStyle(args[last]) {
		return args[:last], style(args[last])
	}
	return args, plain
}

// revisionsToCompare reads [/N[/M]]. What is left out is as for the latest edit.
func (c *call) revisionsToCompare(args []string, revisions store.Revisions) (pair [2]int, err error) {
	if !hasAny(revisions) {
		return pair, c.missing(c.m.Name)
	}
	pair = [2]int{revisions.Before(revisions.Next()), revisions.Current}
	for i, arg := range args {
		n, ok := number(arg)
		if !ok || i >= len(pair) {
			return pair, nothingHere()
		}
		pair[i] = n
		if !revisions.Has(n) && (n > 0 || len(args) == 1) {
			return pair, c.missingRevision(c.m.Name, n)
		}
	}
	return pair, nil
}

// diffLinks returns the links to the neighbouring edits and to undo this one, and the others.
func (c *call) diffLinks(name string, pair [2]int, r store.Revisions, s style, differs bool) (steps, links gemtext.Doc) {
	sp := c.space
	from := pair[0]
	to := pair[1]
	between := func(from, to int) string { return fmt.Sprint(sp.url("diff", name), "/", from, "/", to, s.suffix()) }

	before := r.Before(from)
	if before > 0 || from == 1 {
		steps.Link(between(before, from), "Previous edit")
	}
	after := revisionAfter(r, to)
	if to > 0 && after > 0 {
		steps.Link(between(to, after), "Next edit")
	}
	canGoBack := differs && from > 0 && from != r.Current
	if canGoBack && c.canEditHere() {
		label := "Undo this edit"
		if to != r.Current {
			label = "Undo this and all later edits"
		}
		steps.Link(c.undoURL(name, from), label)
	}

	for _, n := range pair {
		if n > 0 {
			links.Link(sp.url("page", name)+"/"+strconv.Itoa(n), "Revision "+strconv.Itoa(n))
		}
	}
	links.Link(sp.url("history", name)+s.suffix(), "History")
	return steps, links
}

// revisionAfter returns the first revision after n that can be read, or 0.
func revisionAfter(r store.Revisions, n int) int {
	i, _ := slices.BinarySearch(r.Kept, n+1)
	switch {
	case i < len(r.Kept):
		return r.Kept[i]
	case n < r.Current:
		return r.Current
	}
	return 0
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
