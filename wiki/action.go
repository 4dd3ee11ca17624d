package wiki

import (
	"cmp"

	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// action describes a change, for both doors.
type action struct {
	title  string      // such as "Rename “A”"
	about  gemtext.Doc // shown above the form
	label  string      // of the text, if the route takes one
	text   string      // what the form starts with
	button string
	back   string // where to go without acting
	do     func(text string) (visit.Reply, error)

	summary bool // the form asks for one
	// form, if set, has the last word on the form. With shown, the form is the reply and nothing is done.
	form func(*visit.Form) (shown bool, err error)
	// overview has Gemini show about, and a link to the prompt.
	overview bool
}

// perform holds every change to the same guards: who may make it, a form on the
// web, and a ticket over Gemini.
func (c *call) perform(plan func(*call) (action, error)) (visit.Reply, error) {
	if c.r.Web == nil && (c.m.Form == route.Page || c.m.Form == route.File) { // too much for a prompt
		return c.howToSend()
	}
	if c.r.Web == nil && c.m.View == route.SignIn {
		return c.signInCertificate()
	}
	if c.needsEditor() {
		if err := c.requireWayIn(); err != nil {
			return visit.Reply{}, err
		}
	}
	if repeatsByFields(c.m.Route) { // before the plan, which may find its work done and refuse
		return c.once(nil, func() (visit.Reply, error) { return c.carryOut(plan) })
	}
	return c.carryOut(plan)
}

func (c *call) carryOut(plan func(*call) (action, error)) (visit.Reply, error) {
	a, err := plan(c)
	posted := c.r.Posted()
	switch {
	case err != nil && posted != nil && posted.Text != "": // what was typed comes back
		return c.withProblem(c.formPage(action{title: "Not saved", label: "Your text", button: "Try again"}), err)
	case err != nil:
		return visit.Reply{}, err
	case c.r.Web != nil:
		return c.byForm(a)
	}
	return c.byPrompt(a)
}

func (c *call) formPage(a action) visit.Reply {
	doc := c.titled(a.title)
	page := c.show(a.title, append(doc, a.about...))
	page.Layout = visit.List
	page.Form = c.r.Refill(c.m.Form)
	form := page.Form
	form.Label = a.label
	form.Button = a.button
	form.Cancel = a.back
	form.AskSummary = a.summary
	form.AskToken = c.needsEditor() && c.r.NeedsToken()
	if c.r.Posted() == nil {
		form.Text = a.text
	}
	return page
}

// byForm shows the form, or acts on it. On any failure the form comes back with
// what the visitor typed, and the reason.
func (c *call) byForm(a action) (visit.Reply, error) {
	page := c.formPage(a)
	posted := c.r.Posted()
	shown := posted == nil
	var err error
	if a.form != nil {
		shown, err = a.form(page.Form)
	}
	if err != nil {
		return c.withProblem(page, err)
	}
	if shown {
		return page, nil
	}

	if c.needsEditor() {
		if err := c.requireEditor(); err != nil {
			return c.withProblem(page, err)
		}
	}
	done, err := a.do(posted.Text)
	if err != nil {
		return c.withProblem(page, err)
	}
	return done, nil
}

func (c *call) withProblem(page visit.Reply, err error) (visit.Reply, error) {
	refusal, ok := visit.Refusal(err)
	if !ok || c.r.Posted() == nil {
		return visit.Reply{}, err
	}
	page.Status = refusal.Status
	page.Meta = refusal.Meta
	page.Fault = refusal.Fault
	page.Wait = refusal.Wait
	page.Form.Problem = refusal.Meta
	return page, nil
}

func (c *call) dialog() *desk.Dialog {
	g := &desk.Dialog{Request: c.r, Ticket: c.m.Ticket, Input: c.r.Input, WantsText: c.m.Form == route.Line}
	if c.m.View == route.Comment { // the tickets of 0.1.0 have no mark
		g.Ticket = cmp.Or(g.Ticket, c.m.Rest)
	}
	return g
}

// byPrompt asks for the token if need be, and then for the text or a yes. With
// nothing else to ask, the token is the yes.
func (c *call) byPrompt(a action) (visit.Reply, error) {
	g := c.dialog()
	editor := c.r.Editor
	if c.needsEditor() {
		a.do = c.remembering(a.do)
	}
	g.Title = a.title
	g.Act = a.do
	g.Declined = visit.Redirect(a.back)
	if g.WantsText && a.label != "" {
		g.Title += ". " + a.label
	}

	ticket := desk.ParseTicket(g.Ticket)
	stage := desk.ForAnswer
	if editor == nil && c.needsEditor() {
		stage = desk.ForToken
	}
	needsNewTicket := ticket.Stage == desk.ForAnswer || ticket.Stage == desk.NoTicket && !g.WantsText

	switch {
	case a.overview && g.Ticket == "" && c.r.Input == "":
		doc := append(c.titled(a.title), a.about...)
		doc.Gap()
		doc.Link(c.Desk.Link(g, stage, ""), a.button)
		return c.show(a.title, doc), nil
	case c.r.TokenRefusal != nil:
		return visit.Reply{}, c.r.TokenRefusal
	case stage == desk.ForToken && needsNewTicket:
		return visit.Redirect(c.Desk.Link(g, stage, "")), nil
	case stage == desk.ForToken && g.WantsText:
		return visit.Reply{Status: gemini.StatusSensitiveInput, Meta: a.title + ". First, the token" + c.onlyOnce()}, nil
	case stage == desk.ForToken:
		return visit.Reply{Status: gemini.StatusSensitiveInput, Meta: a.title + "? Give the token to confirm" + c.onlyOnce()}, nil
	case editor == nil:
		return c.Desk.Converse(g, "")
	case editor.Proof == visit.ByToken && !g.WantsText && c.isForThisDialog(ticket, g):
		return c.Desk.Spend(ticket, func() (visit.Reply, error) { return a.do("") })
	case editor.Proof == visit.ByToken || ticket.Stage == desk.ForToken:
		g.Input = "" // a token is no text
	}
	return c.Desk.Converse(g, editor.Token)
}

// isForThisDialog accepts the ticket of a prompt for the token, or of one that a signed-in editor got instead.
func (c *call) isForThisDialog(ticket desk.Ticket, g *desk.Dialog) bool {
	return c.Desk.Good(c.r.Time, ticket, g.Binding("")) || c.Desk.Good(c.r.Time, ticket, g.Binding(c.r.Editor.Token))
}
