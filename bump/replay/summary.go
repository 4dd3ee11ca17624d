package replay

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
)

const (
	maxHit    = 200_000 // visitors remembered for the summary
	shownRows = 40
)

// Summary is what a replay found.
type Summary struct {
	From, To    time.Time
	All, Costly bump.Totals
	ByRule      map[bump.Rule]int
	Hit         map[netip.Prefix]*Hit // visitors that were asked or refused
	Overflow    bool                  // there were more of those than Hit holds

	sides sides
}

// Hit is what happened to one visitor.
type Hit struct {
	Asked, Blocked, Denied int
	Longest                time.Duration
	Rules                  []bump.Rule // in order of first use
}

func newSummary() *Summary {
	return &Summary{ByRule: map[bump.Rule]int{}, Hit: map[netip.Prefix]*Hit{}}
}

func (s *Summary) add(e *Entry, target bump.Target, d bump.Decision) {
	s.To = e.Time
	if s.From.IsZero() {
		s.From = e.Time
	}
	s.All.Add(d.Verdict)
	if target.Suspicious() {
		s.Costly.Add(d.Verdict)
	}
	if d.Robot {
		s.ByRule[bump.RulePlainLinks]++
	}
	if d.Verdict == bump.Serve {
		return
	}
	s.ByRule[d.Rule]++
	if d.Verdict == bump.Decline { // nothing that the visitor chose
		return
	}

	visitor := bump.VisitorOf(e.Addr)
	if s.Hit[visitor] == nil {
		s.Overflow = s.Overflow || len(s.Hit) == maxHit
		if s.Overflow {
			return
		}
		s.Hit[visitor] = new(Hit)
	}
	s.Hit[visitor].add(d)
}

func (h *Hit) add(d bump.Decision) {
	switch d.Verdict {
	case bump.Ask:
		h.Asked++
	case bump.Block:
		h.Blocked++
	default:
		h.Denied++
	}
	h.Longest = max(h.Longest, d.Wait)
	if !slices.Contains(h.Rules, d.Rule) {
		h.Rules = append(h.Rules, d.Rule)
	}
}

func (h *Hit) why() string {
	names := make([]string, len(h.Rules))
	for i, rule := range h.Rules {
		names[i] = rule.String()
	}
	return strings.Join(names, " ")
}

// Visitors returns how many were asked, blocked and denied.
func (s *Summary) Visitors() (asked, blocked, denied int) {
	for _, h := range s.Hit {
		asked += min(h.Asked, 1)
		blocked += min(h.Blocked, 1)
		denied += min(h.Denied, 1)
	}
	return asked, blocked, denied
}

// String is the report for the operator.
func (s *Summary) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s from %s to %s UTC\n\n", units.Count(s.All.All(), "request"),
		s.From.UTC().Format(time.DateTime), s.To.UTC().Format(time.DateTime))
	describe(&b, "All requests", s.All)
	describe(&b, "Costly views", s.Costly)
	asked, blocked, denied := s.Visitors()
	fmt.Fprintf(&b, "Visitors:     %d asked, %d blocked, %d denied\n", asked, blocked, denied)
	if s.Overflow {
		fmt.Fprintf(&b, "              (counting only the first %d)\n", maxHit)
	}
	s.sides.describe(&b)
	if len(s.ByRule) == 0 {
		return b.String()
	}

	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, "\nRULE\tREQUESTS\tMEANING\n")
	for _, rule := range slices.Sorted(maps.Keys(s.ByRule)) {
		fmt.Fprintf(w, "%s\t%d\t%s\n", rule, s.ByRule[rule], rule.Meaning())
	}

	fmt.Fprint(w, "\nVISITOR\tASKED\tBLOCKED\tDENIED\tLONGEST\tWHY\n")
	worstFirst := slices.SortedFunc(maps.Keys(s.Hit), func(p, q netip.Prefix) int {
		a := s.Hit[p]
		b := s.Hit[q]
		return cmp.Or(cmp.Compare(b.Longest, a.Longest), b.Asked+b.Denied-a.Asked-a.Denied, p.Compare(q))
	})
	for _, visitor := range worstFirst[:min(len(worstFirst), shownRows)] {
		h := s.Hit[visitor]
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%s\t%s\n", bump.Label(visitor), h.Asked, h.Blocked, h.Denied,
			units.Rough(h.Longest), h.why())
	}
	_ = w.Flush() // into memory
	if more := len(worstFirst) - shownRows; more > 0 {
		fmt.Fprintf(&b, "and %d more; --decisions lists every request\n", more)
	}
	return b.String()
}

func describe(b *strings.Builder, label string, t bump.Totals) {
	fmt.Fprintf(b, "%s: %d served (%.1f%%), %d asked, %d refused\n", label,
		t.Served, 100*float64(t.Served)/float64(max(1, t.All())), t.Asked, t.Refused)
}
