package bump_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
)

// story drives an engine on a clock of its own.
type story struct {
	*bump.Engine
	t     testing.TB
	now   time.Time
	paths bump.Paths
}

func newStory(t testing.TB, changes ...func(*bump.Settings)) *story {
	s := bump.Defaults()
	for _, change := range changes {
		change(&s)
	}
	start := time.Date(2026, 3, 1, 12, 0, 0, 123e6, time.UTC)
	return &story{Engine: bump.New(s), t: t, now: start, paths: bump.DefaultPaths()}
}

func (s *story) wait(d time.Duration) { s.now = s.now.Add(d) }

// client is one address in a story.
type client struct {
	*story
	addr netip.Addr
	pass bump.Pass
	how  bump.Method
	as   bump.Request // the facts besides address, target and pass
}

func (s *story) from(format string, args ...any) client {
	return client{story: s, addr: netip.MustParseAddr(fmt.Sprintf(format, args...))}
}

func (c client) holding(id uint64) client {
	c.pass.ID = id
	return c
}

func (c client) onTheWeb() client {
	c.how = bump.WebGet
	return c
}

func (c client) with(facts bump.Request) client {
	c.as = facts
	return c
}

func (c client) get(path string) bump.Decision {
	r := c.as
	path, input, _ := strings.Cut(path, "?")
	r.Addr = c.addr
	r.Target = c.paths.Describe(path, input, c.how)
	r.Pass = c.pass
	return c.Decide(c.now, r)
}

func (c client) answer(right bool) bump.Outcome { return c.Answer(c.now, c.addr, c.pass, right) }

// describe writes a decision as "serve", "ask share" or "block 60 rate".
func describe(d bump.Decision) string {
	switch d.Verdict {
	case bump.Serve:
		return "serve"
	case bump.Block:
		return fmt.Sprint("block ", units.Seconds(d.Wait), " ", d.Rule)
	default:
		return fmt.Sprint(d.Verdict, " ", d.Rule)
	}
}

// sees makes one request for each expected decision.
func (c client) sees(path string, want ...string) {
	c.t.Helper()
	for i, want := range want {
		got := describe(c.get(path))
		if got != want {
			c.t.Fatalf("%s, %s, step %d: got %q, want %q", c.addr, path, i+1, got, want)
		}
	}
}

// served makes n requests, each followed by a pause, and expects all to be served.
func (c client) served(n int, path string, pause time.Duration) {
	c.t.Helper()
	for i := range n {
		got := describe(c.get(path))
		if got != "serve" {
			c.t.Fatalf("%s, %s, request %d: got %q", c.addr, path, i+1, got)
		}
		c.wait(pause)
	}
}

// getBlocked earns the first block.
func (c client) getBlocked() {
	c.t.Helper()
	c.sees(bump.HoneypotPath, "block 60 honeypot")
}

// hammerUntil sends ten requests a second until the block is that long.
func (c client) hammerUntil(block time.Duration) {
	c.t.Helper()
	for range 100_000 {
		if c.get("/").Wait == block {
			return
		}
		c.wait(100 * time.Millisecond)
	}
	c.t.Fatalf("%s never reached %s", c.addr, block)
}
