package admin

import (
	"net/netip"

	"daphnis/bump"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

func badInput(err error) (visit.Reply, error) {
	var back gemtext.Doc
	back.Link(statusPath, "Status")
	return visit.Reply{}, visit.WithLinks(gemini.Errorf(gemini.StatusBadRequest, "%v", err), back)
}

// failed shows the cause: admins may see paths that visitors may not.
func failed(err error) (visit.Reply, error) {
	return visit.Reply{}, gemini.Errorf(gemini.StatusTemporaryFailure, "%v", err)
}

func done(title string, lines ...string) (visit.Reply, error) {
	var doc gemtext.Doc
	doc.Heading(1, title)
	for _, line := range lines {
		doc.Text(line)
	}
	doc.Gap()
	doc.Link(statusPath, "Status")
	doc.Link(bump.BasePath, "Menu")
	return visit.Page(title, doc), nil
}

// confirmed runs act once the admin has said yes to the question.
func (p *Pages) confirmed(r *visit.Request, question string, act func() (visit.Reply, error)) (visit.Reply, error) {
	switch {
	case r.Posted() != nil: // the door has checked where the form came from
		return act()
	case r.Web != nil:
		return askInBrowser(question, "Yes", statusPath), nil
	}
	declined, _ := done("Nothing was changed")
	return p.desk().Converse(&desk.Dialog{
		Request:  r,
		Ticket:   route.Find(r.Path, false).Ticket,
		Input:    r.Input,
		Title:    question,
		Declined: declined,
		Act:      func(string) (visit.Reply, error) { return act() },
	}, "")
}

func (p *Pages) reset(r *visit.Request) (visit.Reply, error) {
	return p.confirmed(r, "Forget every visitor, block and count", func() (visit.Reply, error) {
		p.Engine.Reset()
		p.desk().Forget()
		p.Traffic.Note(r.Time, traffic.Reset, netip.Prefix{}, 0)
		return done("Reset", "The speed bump has forgotten every visitor, block and count.")
	})
}

func (p *Pages) save() (visit.Reply, error) {
	result, err := p.Daemon.SaveBlocks()
	if err != nil {
		return failed(err)
	}
	return done("Save", result)
}

func (p *Pages) load(r *visit.Request) (visit.Reply, error) {
	const question = "Add the saved blocks, and those in Phoebe’s speed-bump.json, to the ones in force"
	return p.confirmed(r, question, func() (visit.Reply, error) {
		results, err := p.Daemon.LoadBlocks()
		if err != nil {
			return failed(err)
		}
		return done("Load", results...)
	})
}
