package wiki

import (
	"bytes"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/comments"
)

// unframe undoes our additions to a page that a client uploads as it was
// shown, which is what Lagrange's "edit page" does. Without our footer in it,
// or with nothing else, the text is left exactly as it is.
func (c *call) unframe(name string, text, old []byte) []byte {
	start, rest := c.findFooter(name, text)
	if start < 0 {
		return text
	}
	after, found := bytes.CutPrefix(rest, []byte("\n"+c.Footer))
	if found && c.Footer != "" {
		rest = bytes.TrimPrefix(after, []byte("\n"))
	}
	body := text[:start]
	if bytes.HasSuffix(body, []byte("\n\n")) {
		body = body[:len(body)-1]
	}
	body = c.unsigned(name, append(bytes.Clone(body), rest...))

	_, shown := c.headed(name, old)
	if old != nil && bytes.Equal(body, shown) {
		return old
	}
	clean, _ := textfile.Decode(old)
	if _, own := gemtext.Title(clean); !own {
		body = bytes.TrimPrefix(body, []byte("# "+name+"\n"))
	}
	if len(bytes.TrimSpace(body)) == 0 { // only size=0 deletes
		return text
	}
	return body
}

// findFooter returns where our footer starts and what follows it, or -1. Some of
// its links come and go, but it always has the one to edit the page by Titan.
func (c *call) findFooter(name string, text []byte) (start int, rest []byte) {
	var mark gemtext.Doc
	c.editLink(&mark, name, "Edit")
	ours := c.pageLinks(name)
	ours.Link(c.space.url("page", comments.On(name)), "Comments")
	isOurs := func(line []byte) bool {
		return bytes.HasPrefix(line, []byte("=> ")) && bytes.Contains(ours, append(withoutCount(line), '\n'))
	}

	start = bytes.LastIndex(text, mark[:len(mark)-1])
	if start <= 0 || text[start-1] != '\n' {
		return -1, nil
	}
	for start > 0 {
		before := bytes.LastIndexByte(text[:start-1], '\n') + 1
		if !isOurs(text[before:start]) {
			break
		}
		start = before
	}

	rest = text[start:]
	var links int
	for line := range bytes.Lines(rest) {
		if !isOurs(line) {
			break
		}
		rest = rest[len(line):]
		links++
	}
	if links < 2 {
		return -1, nil
	}
	return start, rest
}
