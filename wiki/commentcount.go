package wiki

import (
	"bytes"
	"fmt"
	"regexp"

	"daphnis/wiki/internal/comments"
	"daphnis/wiki/store"
)

// maxCounted is how many pages of comments have their count remembered, so that a view need not read them.
const maxCounted = 4096

// countedPage stands for one state of a page of comments.
type countedPage struct {
	space          *space
	name           string
	size, modified int64
}

// commentsLabel returns "Comments (3)" for a page of comments.
func (c *call) commentsLabel(p *store.Page) string {
	key := countedPage{c.space, p.Name, p.Size(), p.Modified().UnixNano()}
	n, known := c.commentCounts.Get(key)
	if !known {
		if c.r.Reserve(2*p.Size()) != nil { // the count is a nicety
			return "Comments"
		}
		n = comments.Count(c.space.reader()(p.Name))
		c.commentCounts.Add(key, n)
	}
	if n == 0 {
		return "Comments"
	}
	return fmt.Sprintf("Comments (%d)", n)
}

// commentCount is never changed.
var commentCount = regexp.MustCompile(` Comments \(\d+\)$`)

// withoutCount lets a footer be recognised although comments have been added since it was shown.
func withoutCount(line []byte) []byte {
	return commentCount.ReplaceAll(bytes.TrimSuffix(line, []byte("\n")), []byte(" Comments"))
}
