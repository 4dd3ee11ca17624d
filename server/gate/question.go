package gate

import (
	"cmp"
	"encoding/base64"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const (
	// maxBack is the longest address that still leaves room, once encoded, for a
	// host and an answer within a URL's 1024 bytes.
	maxBack = 600

	// verbatimMark starts a way back that must not be cleaned, since another program reads it.
	verbatimMark = "!"

	whyAsk      = "To keep crawlers out, this site asks a question now and then."
	sendAgain   = "The answer opens a new tab. Then reload this one, and your form is sent again."
	wrongAnswer = "That is not the answer. Please try again."
)

// askURL returns the question's address, which carries the way back, or a ticket for a long one.
func (p *passage) askURL() string {
	back := p.r.Target()
	if p.r.Verbatim != "" {
		back = verbatimMark + back
	}
	if len(back) > maxBack && p.Desk != nil {
		return bump.AskPath + "/" + p.Desk.Issue(p.r, desk.ForAnswer, "", back)
	} else if len(back) > maxBack {
		back = "/"
	}
	return bump.AskPath + "/" + base64.RawURLEncoding.EncodeToString([]byte(back))
}

// wayBack decodes what askURL encoded. Anyone can make such a link, so it never leads to another host.
func (p *passage) wayBack() string {
	decoded, _ := base64.RawURLEncoding.DecodeString(p.m.Rest)
	back := string(decoded)
	if strings.HasPrefix(p.m.Rest, route.TicketMark) && p.Desk != nil {
		back = p.Desk.Draft(p.r.Time, desk.ParseTicket(p.m.Rest))
	}
	if target, ok := strings.CutPrefix(back, verbatimMark); ok && staysOnHost(target) && (p.r.Web != nil || p.hasNoRoute(target)) {
		return target
	}
	r, ok := p.r.AtTarget(back)
	if !ok {
		return "/"
	}
	m := p.Paths.Route(r.Path)
	if m.View == route.Ask || m.View == route.Trap {
		return "/"
	}
	if target := r.Target(); len(p.r.Origin()+target) <= gemini.MaxURL || !m.Changes || p.r.Web != nil || p.Desk == nil {
		return target
	}
	// Clients encode less than we do, so what was typed may not fit again.
	return p.Desk.Link(&desk.Dialog{Request: r, Ticket: m.Ticket, Input: r.Input, WantsText: true}, desk.ForAnswer, "")
}

// hasNoRoute holds for an address that may be a script's.
func (p *passage) hasNoRoute(target string) bool {
	r, ok := p.r.AtTarget(target)
	return ok && p.Paths.Route(r.Path).View == route.NoView
}

// staysOnHost holds for an address that no browser takes for another host's.
func staysOnHost(target string) bool {
	isOdd := func(r rune) bool { return r <= ' ' || r == 0x7f }
	rest, isRooted := strings.CutPrefix(target, "/")
	return isRooted && !strings.HasPrefix(rest, "/") && !strings.HasPrefix(rest, `\`) && !strings.ContainsFunc(rest, isOdd)
}

// goBack has no limit on the address on the web.
func (p *passage) goBack() visit.Reply {
	if p.r.Web != nil {
		return visit.Reply{Status: gemini.StatusRedirect, Meta: p.wayBack()}
	}
	return visit.Redirect(p.wayBack())
}

// askedInPlace is the question as a refusal.
func (p *passage) askedInPlace() visit.Reply {
	var doc gemtext.Doc
	doc.Heading(1, "A quick question")
	reply := visit.Reply{Status: gemini.StatusBadRequest, Fault: visit.Forbidden, Title: "A quick question", Form: p.questionForm(p.askURL())}
	if p.r.Web.Post {
		doc.Text(whyAsk + " " + sendAgain)
		reply.Form.NewTab = true
	} else {
		doc.Text(whyAsk + " Answer it, and you are taken to where you were going.")
	}
	doc.Link(bump.HelpPath, "About the speed bump")
	reply.Body = doc
	return reply
}

func (p *passage) questionAt(path string) string {
	q, _ := p.Engine.Settings().QuestionAt(path)
	return q.Text
}

func (p *passage) questionForm(action string) *visit.Form {
	return &visit.Form{Question: p.questionAt(action), Button: "Answer", Action: action}
}

func (p *passage) addQuestion(form *visit.Form) {
	form.Question = p.questionAt(p.r.Path)
	if p.wrong {
		form.Problem = wrongAnswer
	}
}

// asked sends the visitor to the question, or brings the question to a form that was sent.
func (p *passage) asked() visit.Reply {
	if p.about.AsksInPlace {
		return p.askedInPlace()
	}
	form := p.formAgain()
	if form == nil {
		return visit.Redirect(p.askURL())
	}
	p.addQuestion(form)
	var doc gemtext.Doc
	doc.Heading(1, "A quick question")
	doc.Text(whyAsk + " Your text is not saved yet: answer it, and send again.")
	return visit.Reply{Status: gemini.StatusBadRequest, Fault: visit.Forbidden, Title: "A quick question", Body: doc, Form: form}
}

func (p *passage) answer(q bump.Question, text string) bump.Outcome {
	outcome := p.Traffic.Answer(p.Engine, p.r.Time, p.r.Addr, passOf(p.r), q.Accepts(text))
	p.pass = outcome.Own
	p.wrong = !outcome.Right
	return outcome
}

// takeAnswerInForm judges an answer that came with a text, before that is judged.
func (p *passage) takeAnswerInForm() {
	if posted := p.r.Posted(); posted != nil && p.m.Changes && strings.TrimSpace(posted.Answer) != "" {
		if q, ok := p.Engine.Settings().QuestionAt(p.r.Path); ok {
			p.answer(q, posted.Answer)
		}
	}
}

func (p *passage) question() (visit.Reply, error) {
	r := p.r
	q, ok := p.Engine.Settings().QuestionAt(r.Path)
	if !ok {
		return visit.Reply{}, gemini.Errorf(gemini.StatusNotFound, "This wiki asks no questions")
	}
	answer := r.Input
	if r.Web != nil {
		answer = ""
		if r.Posted() != nil {
			answer = cmp.Or(r.Posted().Text, r.Posted().Answer)
		}
	}
	if strings.TrimSpace(answer) == "" {
		if p.m.Rest != "" && p.Engine.Passes(r.Time, r.Addr, passOf(r)) { // it was answered in another tab
			return p.goBack(), nil
		}
		return p.prompt(q, ""), nil
	}
	switch outcome := p.answer(q, answer); {
	case outcome.Wait > 0 && !outcome.Right:
		return p.blocked(bump.RuleGuesses, outcome.Wait), nil
	case outcome.Wait > 0:
		reply := p.blocked(bump.RuleManual, outcome.Wait)
		if r.Web != nil {
			var doc gemtext.Doc
			doc.Heading(1, reply.Title)
			doc.Textf("That is right, but an answer cannot lift this block. It ends in %s.", units.Words(outcome.Wait))
			doc.Link(bump.HelpPath, "About the speed bump")
			reply.Body = doc
		}
		return reply, nil
	case outcome.Right:
		return p.goBack(), nil
	}
	return p.prompt(q, wrongAnswer), nil
}

func (p *passage) prompt(q bump.Question, problem string) visit.Reply {
	if p.r.Web == nil {
		return visit.Prompt(cmp.Or(problem, whyAsk) + " " + q.Text)
	}
	var doc gemtext.Doc
	doc.Heading(1, "A quick question")
	doc.Text(whyAsk + " Answer it, and you are taken back to where you were going.")
	doc.Link(bump.HelpPath, "About the speed bump")
	reply := visit.Page("A quick question", doc)
	reply.Form = (&visit.Form{Question: q.Text, Button: "Answer", Problem: problem})
	if problem != "" {
		reply.Status = gemini.StatusBadRequest
		reply.Fault = visit.Forbidden
	}
	return reply
}
