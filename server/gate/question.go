package gate

import (
	"cmp"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const (
	whyAsk      = "To keep crawlers out, this site asks a question now and then."
	sendAgain   = "The answer opens a new tab. Then reload this one, and your form is sent again."
	wrongAnswer = "That is not the answer. Please try again."
)

// questionPage is the web's page for the question, as a refusal.
func questionPage(explanation string, form *visit.Form) visit.Reply {
	const title = "A quick question"
	var doc gemtext.Doc
	doc.Heading(1, title)
	doc.Text(whyAsk + " " + explanation)
	return visit.Reply{Status: gemini.StatusBadRequest, Fault: visit.Forbidden, Title: title, Body: doc, Form: form}
}

func withHelpLink(doc gemtext.Doc) gemtext.Doc {
	doc.Link(bump.HelpPath, "About the speed bump")
	return doc
}

// askedInPlace is the question as a refusal.
func (p *passage) askedInPlace() visit.Reply {
	form := p.questionForm(p.askURL())
	explanation := "Answer it, and you are taken to where you were going."
	if p.r.Web.Post {
		explanation = sendAgain
		form.NewTab = true
	}
	reply := questionPage(explanation, form)
	reply.Body = withHelpLink(reply.Body)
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
	return questionPage("Your text is not saved yet: answer it, and send again.", form)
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
			reply.Body = withHelpLink(doc)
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
	form := &visit.Form{Question: q.Text, Button: "Answer", Problem: problem}
	refusal := questionPage("Answer it, and you are taken back to where you were going.", form)
	refusal.Body = withHelpLink(refusal.Body)
	if problem != "" {
		return refusal
	}
	page := visit.Page(refusal.Title, refusal.Body)
	page.Form = form
	return page
}
