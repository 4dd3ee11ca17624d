package gate_test

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
	"daphnis/server/gate"
	"daphnis/server/gemini"
)

// slowSearch is a wiki whose searches take two seconds.
type slowSearch struct{}

func (slowSearch) Serve(r *visit.Request) (visit.Reply, error) {
	if r.Path == "/do/search" {
		time.Sleep(2 * time.Second)
	}
	return visit.Page("", nil), nil
}

func TestCostlyViewsAreShedFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		paths := bump.DefaultPaths()
		g := gate.Gate{
			Engine:  bump.New(bump.Defaults()),
			Paths:   &paths,
			Shedder: gate.NewShedder(2, time.Second/2),
			Wiki:    slowSearch{},
		}
		from := func(address, path string) gemini.Status {
			r := &visit.Request{
				Context: t.Context(),
				Time:    time.Now(),
				Path:    path,
				Input:   "x",
				Addr:    netip.MustParseAddr(address),
			}
			return g.Serve(r, func() error { return nil }).Status
		}
		get := func(path string) gemini.Status { return from("192.0.2.1", path) }
		for range 3 {
			go from("192.0.2.2", "/do/search")
		}
		synctest.Wait()
		expect.Equal(t, "beside one greedy visitor", get("/history/A"), gemini.StatusSuccess)
		go from("192.0.2.3", "/do/search")
		synctest.Wait()

		start := time.Now()
		expect.Equal(t, "a page", get("/page/A"), gemini.StatusSuccess)
		expect.Equal(t, "waits", time.Since(start), 0)
		expect.Equal(t, "a costly view", get("/history/A"), gemini.StatusUnavailable)
		expect.Equal(t, "is counted", g.Engine.Report(time.Now(), 0, netip.Prefix{}).ByRule[bump.RuleOverload], 1)
		expect.Equal(t, "a feed", get("/do/atom"), gemini.StatusUnavailable)
		time.Sleep(700 * time.Millisecond)
		expect.Equal(t, "one that gets a place in time", get("/history/A"), gemini.StatusSuccess)
		time.Sleep(time.Minute) // for the searches to end
	})
}
