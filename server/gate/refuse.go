package gate

import (
	"strconv"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

func (p *passage) failure(err error) visit.Reply {
	reply, ok := visit.Refusal(err)
	if !ok {
		p.Log.Error("cannot serve a request", "error", err)
		reply = visit.Reply{Status: gemini.StatusTemporaryFailure, Meta: "The server failed; its log says why"}
	}
	reply.Form = p.formAgain()
	return reply
}

func denied(rule bump.Rule) visit.Reply {
	reply := visit.Reply{Status: gemini.StatusPermanentFailure, Meta: "Refused: " + rule.Meaning(), Fault: visit.Forbidden}
	if rule == bump.RuleNoCompression {
		reply.Fault = visit.NotAcceptable
	}
	return reply
}

func trapped() visit.Reply {
	return visit.Reply{Status: gemini.StatusNotFound, Meta: "There is nothing here: this link is a trap for crawlers"}
}

// declined offers a link, in case a person is looking. Following it is the visitor's own choice.
func (p *passage) declined(rule bump.Rule) visit.Reply {
	if p.m.View == route.Trap {
		return trapped()
	}
	var link gemtext.Doc
	link.Link(p.r.Target(), "Go on to the page")
	reply := visit.Reply{
		Status: gemini.StatusPermanentFailure,
		Meta:   "Not served: " + rule.Meaning(),
		Fault:  visit.Forbidden,
		Title:  "One more click",
		Footer: link,
		Form:   p.formAgain(),
	}
	if rule == bump.RulePrefetch { // browsers then fetch it again if it is wanted
		reply.Status = gemini.StatusUnavailable
		reply.Fault = visit.NoFault
	}
	return reply
}

func (p *passage) shed() visit.Reply {
	return visit.Reply{
		Status: gemini.StatusUnavailable, Wait: visit.RetryBusy, Form: p.formAgain(),
		Meta: "The server is busy, so it puts off costly views; pages still work. Try again in a moment",
	}
}

// formAgain returns a posted form as it was filled in, or nil.
func (p *passage) formAgain() *visit.Form {
	editsText := p.m.Changes && p.m.Form != route.File && p.m.Who != route.Admin
	if !editsText || p.r.Typed() == nil {
		return nil
	}
	form := p.r.Refill(p.m.Form)
	form.Label = "Your text"
	form.Button = "Send"
	form.AskSummary = form.Summary != "" || p.m.Form == route.Page
	form.SignsIn = p.m.View == route.SignIn
	isGuarded := p.r.Privacy != visit.Public || p.Doorman != nil && p.Doorman.NeedsEditor(p.m.Route)
	form.AskToken = form.SignsIn || isGuarded && p.r.NeedsToken()
	return form
}

// blocked has only a number for Gemini. The web gets an explanation and the question.
func (p *passage) blocked(rule bump.Rule, wait time.Duration) visit.Reply {
	r := p.r
	lifts := liftable(rule) && len(p.Engine.Settings().Questions) > 0
	reply := visit.Reply{Status: gemini.StatusSlowDown, Meta: strconv.Itoa(units.Seconds(wait)), Wait: wait}
	if r.Web == nil {
		hasTyped := p.m.Form == route.Line && r.Input != "" && desk.ParseTicket(p.m.Ticket).Stage == desk.ForAnswer
		if lifts && hasTyped {
			return p.asked() // the way back keeps what was typed
		}
		return reply
	}

	doc := gemtext.Doc(r.Buffer(512))
	reply.Title = "Please slow down"
	doc.Heading(1, reply.Title)
	doc.Text("This site’s speed bump has stopped you for " + units.Words(wait) + " (" + rule.Meaning() + ").")
	doc.Text("Wait that long and you will be served again. Reloading sooner can make the wait longer.")
	if p.Browsers != nil && p.m.Who == route.Admin {
		doc.Text("If you run this wiki, “daphnis status --web capsule” on the server prints an address that lets you in now.")
	}
	doc.Link(bump.HelpPath, "About the speed bump")

	reply.Form = p.formAgain()
	if reply.Form != nil {
		doc.Heading(2, "Your text was not saved")
		doc.Text("It is below, to send again.")
		if lifts {
			p.addQuestion(reply.Form)
		}
	} else if lifts {
		doc.Heading(2, "Or answer a question, and carry on now")
		reply.Form = p.questionForm(p.askURL())
		if r.Web.Post && p.about.AsksInPlace {
			doc.Text(sendAgain)
			reply.Form.NewTab = true
		}
	}
	reply.Body = doc
	return reply
}

func liftable(rule bump.Rule) bool {
	switch rule {
	case bump.RuleManual, bump.RuleGuesses, bump.RuleAssets, bump.RulePrompts:
		return false
	default:
		return true
	}
}
