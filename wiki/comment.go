package wiki

import (
	"bytes"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/store"
)

const (
	maxComment = 2000
	// maxBylines is how many of a page's latest comments show their date and author.
	maxBylines = 5000
	// Besides its text, a page of comments takes about this much of the disk, and so does each comment.
	pageOverhead    = 16 << 10
	commentOverhead = 256
)

func (c *call) commentLinks(doc *gemtext.Doc, name string) {
	if subject, ok := strings.CutPrefix(name, comments.Prefix); ok && c.space.Page(subject) != nil {
		doc.Link(c.space.url("page", subject), "Back to "+subject)
	} else if theirs := c.space.Page(comments.On(name)); theirs != nil {
		doc.Link(c.space.url("page", theirs.Name), c.commentsLabel(theirs))
	}
	if c.canCommentHere() {
		doc.Link(c.space.url("do/comment", name), "Leave a comment")
	}
}

func (c *call) canCommentHere() bool {
	if c.Comments == CommentsOpen {
		return !c.onlyReads()
	}
	return c.Comments == CommentsToken && c.canEditHere()
}

func (c *call) comment() (action, error) {
	if c.Comments == CommentsOff {
		return action{}, notFound("This wiki takes no comments")
	}
	target := c.present(c.m.Name)
	back := c.space.url("page", target)
	if !strings.HasPrefix(target, comments.Prefix) {
		target = comments.On(target)
	}
	return action{
		title:  "Comment on " + strings.TrimPrefix(target, comments.Prefix),
		label:  "Your comment",
		button: "Comment",
		back:   back,
		do:     func(text string) (visit.Reply, error) { return c.addComment(target, text) },
	}, c.checkNewName(target)
}

func (c *call) addComment(target, comment string) (visit.Reply, error) {
	comment = strings.TrimSpace(textfile.OneLine(comment))
	switch {
	case comment == "":
		return visit.Reply{}, refuse("The comment is empty")
	case len(comment) > maxComment:
		return visit.Reply{}, tooLarge("comment", maxComment)
	}

	line := comments.Mark + comment
	note := store.Note{Kind: store.Commented, Comment: store.Checksum([]byte(line))}
	return c.update(target, note, func(old []byte) ([]byte, error) {
		text, _ := textfile.Decode(old)
		var doc gemtext.Doc
		doc.Include(text)
		switch {
		case bytes.HasPrefix(doc, []byte(line+"\n")) || bytes.Contains(doc, []byte("\n"+line+"\n")):
			return nil, refuse("This comment is there already")
		case c.r.Editor == nil && c.MaxCommentsSize > 0 && c.commentsSize()+int64(len(line)) > c.MaxCommentsSize:
			return nil, refuse("This wiki has no room for more comments without a token: "+
				"its limit is %s, set by wiki.max_comments_size", units.FullSize(c.MaxCommentsSize))
		}
		doc.Gap()
		doc.Text(line)
		return doc, nil
	})
}

// commentsSize is what the comments of the space take: each page, its kept copy and our own, and the log.
func (c *call) commentsSize() (size int64) {
	for _, p := range c.space.Pages() {
		if strings.HasPrefix(p.Name, comments.Prefix) {
			size += 3*p.Size() + pageOverhead
			for _, last := range c.space.History(p.Name, 0, 1) {
				size += int64(last.Revision) * commentOverhead
			}
		}
	}
	return size
}

// bylines maps the checksum of each comment on a page to its date and author.
// They are not in the text, which stays as Phoebe has it and cannot forge them.
func (c *call) bylines(name string) map[uint32]string {
	if !strings.HasPrefix(name, comments.Prefix) {
		return nil
	}
	lines := map[uint32]string{}
	for _, change := range c.space.History(name, 0, maxBylines) {
		if note := change.Note; note != nil && note.Kind == store.Commented && lines[note.Comment] == "" {
			lines[note.Comment] = "— " + authorOf(change) + ", " + c.dateOf(change) + "\n"
		}
	}
	return lines
}

// signed puts the byline under each comment.
func (c *call) signed(name string, text []byte) []byte {
	bylines := c.bylines(name)
	if len(bylines) == 0 {
		return text
	}
	doc := make([]byte, 0, len(text)+40*len(bylines))
	for line := range bytes.Lines(text) {
		doc = append(doc, line...)
		if line[len(line)-1] == '\n' {
			doc = append(doc, bylines[comments.Sum(line)]...)
		}
	}
	return doc
}

// unsigned undoes signed.
func (c *call) unsigned(name string, text []byte) (plain []byte) {
	bylines := c.bylines(name)
	ours := make(map[string]bool, len(bylines))
	for _, byline := range bylines {
		ours[byline] = true
	}
	for line := range bytes.Lines(text) {
		if !ours[string(line)] {
			plain = append(plain, line...)
		}
	}
	return plain
}
