package wiki

import (
	"errors"
	"math"
	"strconv"

	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

func notFound(format string, args ...any) error {
	return gemini.Errorf(gemini.StatusNotFound, format, args...)
}

func refuse(format string, args ...any) error {
	return gemini.Errorf(gemini.StatusBadRequest, format, args...)
}

func tooLarge(what string, limit int64) error {
	return visit.WithFault(refuse("The %s is too large: the limit is %s", what, units.FullSize(limit)), visit.TooLarge)
}

func nothingHere() error {
	err := notFound("There is nothing at this address; /do/index lists the pages")
	return visit.WithLinks(err, []byte("=> /do/index All pages\n"))
}

func noRoute() (visit.Reply, error) { return visit.Reply{}, nothingHere() }

// number reads digits. One too large to hold counts as very large.
func number(s string) (int, bool) {
	if s == "" { // as for most requests; an error would cost memory
		return 0, false
	}
	n, err := strconv.ParseUint(s, 10, 64)
	return int(min(n, math.MaxInt32/2)), err == nil || errors.Is(err, strconv.ErrRange)
}

// show returns a view.
func (c *call) show(title string, body gemtext.Doc) visit.Reply {
	return visit.Reply{Status: gemini.StatusSuccess, Meta: c.gemtext, Title: title, Body: body}
}

// titled starts a view with its heading.
func (c *call) titled(title string) gemtext.Doc {
	doc := gemtext.Doc(c.r.Buffer(8 << 10))
	doc.Heading(1, title)
	return doc
}

// footer sets links, and the operator's own footer, apart from a page.
func (c *call) footer(links gemtext.Doc) gemtext.Doc {
	doc := append(gemtext.Doc(c.r.Buffer(len(links)+len(c.Footer)+3)), '\n')
	doc = append(doc, links...)
	if c.Footer != "" {
		doc.Gap()
		doc.Include([]byte(c.Footer))
	}
	return doc
}

// seeOther sends the client on after a change. A Titan client needs the
// scheme spelled out, or it would upload again.
func (c *call) seeOther(path string) visit.Reply {
	if c.r.Web != nil {
		return visit.Redirect(path)
	}
	return visit.Redirect(c.r.Origin() + path)
}

func (c *call) up() (visit.Reply, error) {
	return visit.Reply{Status: gemini.StatusPermanentRedirect, Meta: c.space.prefix + "/"}, nil
}
