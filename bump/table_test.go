package bump_test

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

// nth spreads visitors over as many networks.
func nth(n int) netip.Addr {
	address := [16]byte{0x20, 0x01}
	binary.BigEndian.PutUint32(address[2:], uint32(n))
	return netip.AddrFrom16(address)
}

func heap() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestFloodOfAddressesPushesOutTheIdleFirst(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.MaxVisitors = 100 })
	blocked := s.from("192.0.2.1")
	blocked.getBlocked()
	for n := range 5000 {
		s.Decide(s.now, bump.Request{Addr: nth(n)})
	}
	expect.Equal(t, "tracked", s.Report(s.now, 0, netip.Prefix{}).Tracked, 100)
	blocked.sees("/", "block 120 knock")
}

func TestTablesStayUnder32MBAndAreGivenBack(t *testing.T) {
	before := heap()
	s := newStory(t)
	trap := s.paths.Classify(bump.HoneypotPath)
	survivor := s.from("192.0.2.1")
	expect.NoError(t, s.BlockByAdmin(s.now, bump.VisitorOf(survivor.addr), 100*time.Hour))

	for n := range 600_000 {
		r := bump.Request{Addr: nth(n)}
		if n%50 == 0 {
			r.Target = trap
		}
		s.Decide(s.now, r)
	}
	full := heap() - before
	t.Logf("%.1f MB at the ceiling", float64(full)/1e6)

	s.wait(25 * time.Hour)
	s.Tidy(s.now)
	if left := heap() - before; full > 32e6 || left > 1e6 {
		t.Errorf("%d bytes at the ceiling, and %d a day later", full, left)
	}
	survivor.sees("/", "block 270000 manual")
}

func TestKnownVisitorOnAPlainPageAllocatesNothing(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.from("192.0.2.2").getBlocked()
	expect.NoError(t, c.BlockByAdmin(c.now, netip.MustParsePrefix("10.0.0.0/8"), time.Hour))
	expect.Equal(t, "allocations", testing.AllocsPerRun(100, func() {
		c.wait(20 * time.Second)
		if c.get("/page/A").Verdict != bump.Serve {
			t.Error("not served")
		}
	}), 0)
}

// BenchmarkDecide classifies a path and decides, for visitors in random order.
func BenchmarkDecide(b *testing.B) {
	for _, visitors := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(visitors, " visitors"), func(b *testing.B) {
			s := newStory(b, func(s *bump.Settings) { s.MaxVisitors = visitors })
			for n := range visitors {
				s.Decide(s.now, bump.Request{Addr: nth(n)})
			}
			b.ReportAllocs()
			for n := 0; b.Loop(); n = (n + 611_953) % visitors {
				s.wait(20 * time.Second / time.Duration(visitors))
				d := s.Decide(s.now, bump.Request{Addr: nth(n), Target: s.paths.Classify("/page/Welcome")})
				if d.Verdict != bump.Serve {
					b.Fatal("not served")
				}
			}
		})
	}
}
