package bump

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Pass identifies a client certificate or a cookie. A pass given to one comes
// with an allowance of its own, apart from the address's.
type Pass struct {
	ID uint64 // 0 for none
	// Until is set when the client has proved its pass, as a signed cookie does.
	// It may be past: the client is then still spared the question for a while.
	Until time.Time
}

func (p Pass) key() key { return holderTag | key(p.ID) }

// holderLocked returns the record of p, if p holds a pass.
func (e *Engine) holderLocked(now instant, p Pass) *visitor {
	if p.ID == 0 {
		return nil
	}
	if p.Until.After(now.time()) {
		holder := e.visitLocked(p.key(), now)
		holder.passUntil = max(holder.passUntil, instantOf(p.Until).stamp())
		return holder
	}
	if holder := e.visitors.get(p.key()); holder != nil && holder.hasPass(now) {
		return e.visitLocked(p.key(), now)
	}
	return nil
}

// maxSpared is how many of the latest to answer are remembered. A cookie needs no place here.
const maxSpared = 10_000

func newSpared() *simplelru.LRU[uint64, stamp] {
	spared, _ := simplelru.NewLRU[uint64, stamp](maxSpared, nil) // fails only for a size below 1
	return spared
}

// answered reports whether the visitor has a pass, or is spared the question.
func (c *scene) answered() bool {
	p := c.r.Pass
	switch {
	case c.v.hasPass(c.now):
		return true
	case p.ID == 0:
		return false
	}

	at, _ := c.spared.Peek(p.ID)
	if !p.Until.IsZero() {
		at = max(at, instantOf(p.Until.Add(-c.rules.Pass)).stamp())
	}
	return at.within(c.rules.Spare, c.now)
}

// Passes reports whether a visitor has a pass and no block, so that a question
// that it was sent to has been answered meanwhile.
func (e *Engine) Passes(t time.Time, addr netip.Addr, p Pass) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	v := cmp.Or(e.holderLocked(now, p), e.visitors.get(keyOf(plain(addr))))
	return v != nil && v.hasPass(now) && !v.blocked(now)
}

// Outcome is the result of answering a question.
type Outcome struct {
	Right bool
	// Wait is set when the visitor is out of guesses, or answered right but
	// stays blocked.
	Wait time.Duration
	// Own is when the pass of the certificate or cookie ends. It is zero if
	// the pass went to the address.
	Own time.Time
}

// Answer takes a visitor's right or wrong answer. A right one is a pass, and
// lifts a block once in a while.
func (e *Engine) Answer(t time.Time, addr netip.Addr, p Pass, right bool) Outcome {
	addr = plain(addr)
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	r := e.rules
	v := e.visitLocked(keyOf(addr), now)
	if reached(v.guesses.spent(r.Pass, now), r.Guesses) {
		e.stats.byRule[RuleGuesses]++
		return Outcome{Wait: v.guesses.wait(r.Pass, now)}
	}
	if !right {
		v.guesses.add(1, r.Pass, now)
		e.stats.wrongAnswers++
		return Outcome{}
	}

	ban := e.networks.banOf(addr, now)
	if ban.byAdmin || v.blockedByAdmin(now) {
		return Outcome{Right: true, Wait: max(ban.until, v.blockEnd()).since(now)}
	}

	e.noteAnswerLocked(v.key, now)
	event := Event{Time: now.time(), Visitor: VisitorOf(addr)}
	outcome := e.grantLocked(now, addr, p, &event)
	e.stats.rightAnswers++
	e.stats.answers.add(event)
	return outcome
}

// grantLocked gives a pass. For a right answer, it notes in event which block the
// visitor was under. For a right token, event is nil.
func (e *Engine) grantLocked(now instant, addr netip.Addr, p Pass, event *Event) Outcome {
	r := e.rules
	outcome := Outcome{Right: true}
	holder := e.holderLocked(now, p)
	if holder != nil { // keeps its end, or renewed passes would pile up
		outcome.Wait = e.liftLocked(now, holder, event)
		outcome.Own = holder.passUntil.instant().time()
		return outcome
	}

	v := e.visitLocked(keyOf(addr), now)
	until := now.add(r.Pass).stamp()
	wasBlocked := v.blocked(now)
	outcome.Wait = e.liftLocked(now, v, event)

	if p.ID != 0 && !reached(v.passes.spent(r.Pass, now), r.Passes) {
		v.passes.add(1, r.Pass, now)
		v.passes.start = now.stamp() // the count lasts as long as the latest pass
		e.spared.Add(p.ID, now.stamp())
		e.crawl.revision++
		v = e.visitLocked(p.key(), now)
		if wasBlocked {
			v.lifted = now.stamp()
		}
		outcome.Wait = e.liftLocked(now, v, event)
		outcome.Own = until.instant().time()
	}
	v.passUntil = until
	return outcome
}

// liftLocked ends v's block and forgets its unanswered questions. If an answer has lifted
// a block lately, another answer does neither, and the rest of the block is returned.
func (e *Engine) liftLocked(now instant, v *visitor, answer *Event) time.Duration {
	if v.blocked(now) {
		if answer != nil {
			answer.Rule = v.cause
			answer.Block = v.blockFor
			if v.lifted.within(e.rules.LiftEvery, now) {
				return v.blockEnd().since(now)
			}
			v.lifted = now.stamp()
		}
		e.pardonLocked(now, v)
	}

	// The rate counts stay, or answering would buy a new burst each time.
	v.unanswered = 0
	v.ignoredAsk = false
	v.credit = max(v.credit, 0)
	return 0
}

func (e *Engine) pardonLocked(now instant, v *visitor) {
	v.pardon()
	e.visitors.touch(v, now)
	e.networks.acquit(v.key)
	e.revision++
}
