package desk

import (
	"fmt"
	"strings"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

// shownDraft is how much of a text its prompt repeats.
const shownDraft = 400

// Dialog is a change over Gemini. Any page can link to an address with a query,
// and clients send their certificate along; so what is typed counts only at an
// address that ends in a ticket, which no page's author can know.
type Dialog struct {
	Request *visit.Request
	Ticket  string // the path's last segment, or ""
	Input   string

	Title     string
	WantsText bool // or else only a yes
	Act       func(text string) (visit.Reply, error)
	Declined  visit.Reply
}

// here returns the path without its ticket.
func (g *Dialog) here() string { return route.WithoutTicket(g.Request.Path, g.Ticket) }

// Binding ties a ticket to the action, to the certificate or else the visitor,
// and to the token that it is given for, if any.
func (g *Dialog) Binding(token string) string {
	who := bump.VisitorOf(g.Request.Addr).String()
	if g.Request.Client.Role != certs.Anonymous {
		who = g.Request.Client.Fingerprint.String()
	}
	return fmt.Sprintf("%q %q %q %q", g.Request.Host, g.here(), who, token)
}

func verdict(input string) (yes, no bool) {
	input = strings.ToLower(strings.TrimSpace(input))
	return input == "yes" || input == "y", input == "no" || input == "n"
}

// isNewText reports whether what was typed is the text itself, and no verdict on a draft.
func (g *Dialog) isNewText(draft string) bool {
	yes, no := verdict(g.Input)
	isVerdict := draft != "" && (yes || no)
	return g.WantsText && !isVerdict
}

// Link returns the action's address with a new ticket. What was typed comes along.
func (d *Desk) Link(g *Dialog, stage Stage, token string) string {
	old := ParseTicket(g.Ticket)
	text := d.Draft(g.Request.Time, old)
	if g.Input != "" && g.isNewText(text) {
		text = g.Input
	}
	return urlpath.EscapePath(g.here()) + "/" + d.Issue(g.Request, stage, g.Binding(token), text)
}

// Converse takes the dialog's next step, for someone who may make the change.
func (d *Desk) Converse(g *Dialog, token string) (visit.Reply, error) {
	now := g.Request.Time
	t := ParseTicket(g.Ticket)
	if t.Stage != ForAnswer || !d.Good(now, t, g.Binding(token)) {
		return visit.Redirect(d.Link(g, ForAnswer, token)), nil
	}
	draft := d.Draft(now, t)
	yes, _ := verdict(g.Input)
	switch {
	case g.Input == "" && draft != "":
		shown := textfile.Shorten(draft, shownDraft)
		return visit.Prompt(fmt.Sprintf("%s: type yes to send “%s”, or no, or another text", g.Title, shown)), nil
	case g.Input == "" && g.WantsText:
		return visit.Prompt(g.Title), nil
	case g.Input == "":
		return visit.Prompt(g.Title + "? Type yes to confirm"), nil
	}
	return d.Spend(t, func() (visit.Reply, error) {
		switch {
		case g.isNewText(draft):
			return g.Act(g.Input)
		case yes:
			return g.Act(draft)
		}
		return g.Declined, nil
	})
}
