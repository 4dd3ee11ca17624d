package replay

import (
	"fmt"
	"net/netip"
	"strings"

	"daphnis/bump"
)

// sides tells the visitors who answer, and so stand for people, from the others.
type sides struct {
	people map[netip.Prefix]person // nil unless Replay.Answering is set
	anyone bool                    // a request came from one who answers
	others bump.Totals             // their costly views
}

type person struct{ wanted, asked, blocked bool }

func (s *sides) add(e *Entry, target bump.Target, d bump.Decision, answers bool) {
	if s.people == nil {
		s.people = map[netip.Prefix]person{}
	}
	isView := target.Suspicious() && target.Class != bump.Prompt
	if !answers {
		if isView {
			s.others.Add(d.Verdict)
		}
		return
	}
	s.anyone = true
	visitor := bump.VisitorOf(e.Addr)
	p, known := s.people[visitor]
	p.wanted = p.wanted || isView
	p.asked = p.asked || d.Verdict == bump.Ask
	p.blocked = p.blocked || d.Verdict == bump.Block
	if p != (person{}) && (known || len(s.people) < maxHit) {
		s.people[visitor] = p
	}
}

func (s *sides) describe(b *strings.Builder) {
	if s.people == nil {
		return
	}
	var wanted, asked, blocked int
	for _, p := range s.people {
		if p.wanted {
			wanted++
		}
		if p.asked {
			asked++
		}
		if p.blocked {
			blocked++
		}
	}
	fmt.Fprintf(b, "\nVisitors who answer: %d wanted a costly view; %d asked (%.1f%%), %d blocked\n",
		wanted, asked, 100*float64(asked)/float64(max(1, wanted)), blocked)
	if !s.anyone {
		b.WriteString("No request came from those networks. Mind that the addresses in bump.log are pseudonyms.\n")
	}
	describe(b, "Costly views of the others", s.others)
}
