package gate

import (
	"time"

	"daphnis/bump"
	"daphnis/internal/share"
	"daphnis/internal/visit"
)

// ownPatience is how long a request waits for the same visitor's earlier ones, as tabs and feed readers make them.
const ownPatience = 5 * time.Second

// Shedder bounds how many costly views are made at once, so that plain pages
// keep their share of the machine. One visitor gets half of the places. A place
// is held while a view is made, not while it is sent, so slow readers take none.
type Shedder struct {
	places, turns *share.Pool // nil to shed nothing
	patience      time.Duration
}

// NewShedder returns a shedder whose requests wait that long for a place. With
// no places, it sheds nothing.
func NewShedder(places int, patience time.Duration) *Shedder {
	if places == 0 {
		return &Shedder{}
	}
	const anyNumber = 1 << 40
	return &Shedder{
		places:   share.NewPool(int64(places), int64(places)),
		turns:    share.NewPool(anyNumber, int64(max(1, places/2))),
		patience: patience,
	}
}

func (p *passage) needsPlace() bool {
	return p.about.NeedsPlace && !p.about.Facts.Trusted && !p.Engine.Exempt(p.r.Addr)
}

func (g *Gate) enterCostly(r *visit.Request) (leave func(), ok bool) {
	s := g.Shedder
	settings := g.Engine.Settings()
	if s.places == nil || !settings.Enabled {
		return func() {}, true
	}
	visitor := bump.VisitorOf(r.Addr)
	own := ownPatience
	patience := s.patience
	if settings.DryRun {
		own = 0
		patience = 0
	}
	turn := &share.Claim{Pool: s.turns, Visitor: visitor}
	place := &share.Claim{Pool: s.places, Visitor: visitor}
	leave = func() {
		place.Release()
		turn.Release()
	}
	if turn.Grow(r.Context, 1, own) && place.Grow(r.Context, 1, patience) {
		return leave, true
	}
	leave()
	g.Engine.Note(bump.RuleOverload)
	return func() {}, settings.DryRun
}
