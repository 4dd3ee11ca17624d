package gate

import (
	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const (
	wikiPurpose = "A wiki links every page to its history, differences and raw text, so a crawler that follows every link " +
		"never finishes. The speed bump slows crawlers down and tries to leave people alone."
	programPurpose = "Histories, differences, archives and searches are costly to make, and crawlers ask for them without end. " +
		"The speed bump keeps crawlers from these, and tries to leave people alone."
)

// help explains the rules in force to readers.
func (g *Gate) help(forProgram bool) visit.Reply {
	const title = "About the speed bump"
	purpose := wikiPurpose
	explain := explainWikiRules
	if forProgram {
		purpose = programPurpose
		explain = explainProgramRules
	}
	s := g.Engine.Settings()
	var doc gemtext.Doc
	doc.Heading(1, title)
	doc.Text(purpose)
	if !s.Enabled || s.DryRun {
		doc.Text("At present it stops nobody.")
		return visit.Page(title, doc)
	}
	explain(&doc, s)
	doc.Heading(2, "Your address")
	doc.Textf("It is never logged. It stays in memory, where the operator can see it, for %s after your last request. "+
		"It is written to disk only during a block and its probation.", units.Words(s.Memory))
	return visit.Page(title, doc)
}

func explainWikiRules(doc *gemtext.Doc, s *bump.Settings) {
	doc.Heading(2, "What gets you blocked")
	if s.Requests > 0 {
		doc.Itemf("More than %s in %s.", units.Count(s.Requests, "request"), units.Words(s.Window))
	}
	if s.Suspicious > 0 {
		doc.Itemf("%s in %s: history, differences, raw text, search and whatever else robots.txt lists. "+
			"At a person's pace, you are asked a question instead.",
			units.Count(s.Suspicious, "costly view"), units.Words(s.Window))
	}
	if s.Honeypot {
		doc.Itemf("Following the link that says not to.")
	}
	if s.Asks() && s.Unanswered > 0 {
		doc.Itemf("Going on after %s.", units.Count(s.Unanswered, "unanswered question"))
	}

	doc.Text("Prompts, forms, images and what other sites make your browser fetch do not count.")

	doc.Heading(2, "If you are blocked")
	doc.Text("A Gemini client shows a block as status 44, or “slow down”, with the seconds to wait. This page stays open to you.")
	doc.Textf("The first block lasts %s. Wait as long as you are told, and you are served again. "+
		"Trying sooner doubles the wait, and so does a new block soon after the last.", units.Words(s.Block))
	if len(s.Questions) > 0 {
		doc.Heading(2, "The question")
		doc.Textf("When in doubt, the speed bump asks a simple question. "+
			"A right answer lets you browse for %s, as long as you keep to the request limit. "+
			"It also lifts a block, once in %s. "+
			"An edit token does the same, and what you do while signed in, or with the token, is not limited at all.",
			units.Words(s.Pass), units.Words(s.LiftEvery))
		doc.Textf("If you share your address with others, answer with a client certificate (any will do) or on the web, "+
			"and you get an allowance of your own. You are then spared the question for %s.", units.Words(s.Spare))
		doc.Link(bump.AskPath, "Answer the question now")
	}

	doc.Heading(2, "For crawlers and offline readers")
	doc.Textf("Obey robots.txt and leave %s between requests, and you are never stopped. "+
		"Go faster but wait out each 44, and the waits stay short. "+
		"An offline reader that follows every link is slowed down, not refused, and gets pages without the costly links.",
		units.Count(s.CrawlDelay(), "second"))
	doc.Link("/robots.txt", "robots.txt")
}

// explainProgramRules is for the host of a guarded program, where nobody has a token.
func explainProgramRules(doc *gemtext.Doc, s *bump.Settings) {
	doc.Heading(2, "What gets you blocked")
	if s.Requests > 0 {
		doc.Itemf("More than %s in %s, not counting images, styles, feeds and clones.",
			units.Count(s.Requests, "request"), units.Words(s.Window))
	}
	if s.Suspicious > 0 {
		doc.Itemf("%s in %s, at a script's pace.", units.Count(s.Suspicious, "costly view"), units.Words(s.Window))
	}
	doc.Textf("The first block lasts %s. Wait as long as you are told: trying sooner doubles the wait.",
		units.Words(s.Block))
	if len(s.Questions) > 0 {
		doc.Heading(2, "The question")
		doc.Textf("When in doubt, the speed bump asks a simple question. "+
			"A right answer lifts a block, and lets you browse for %s. "+
			"With cookies on, you are then spared the question for %s.", units.Words(s.Pass), units.Words(s.Spare))
		doc.Link(bump.AskPath, "Answer the question now")
	}
}
