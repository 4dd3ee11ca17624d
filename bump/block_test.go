package bump_test

import (
	"net/netip"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/testkit/expect"
)

func TestHammering(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(30, "/page/A", 0)
	c.sees("/page/A", "block 60 rate")
	c.sees("/page/A", "block 120 knock", "block 240 knock", "block 480 knock", "block 960 knock")
	c.sees("/page/A", "block 960 rate")
	c.sees("/robots.txt", "serve")
	c.from("192.0.2.2").sees("/page/A", "serve")
}

func TestWindowSlides(t *testing.T) {
	for pause, want := range map[time.Duration]string{59990 * time.Millisecond: "block 60 rate", time.Minute: "serve"} {
		c := newStory(t).from("192.0.2.1")
		c.served(1, "/", pause)
		c.served(29, "/", 0)
		c.sees("/", want)
	}
}

func TestTenthSuspiciousRequestBlocks(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(9, "/history/A", time.Second)
	c.served(5, "/page/A", time.Second)
	c.sees("/do/atom", "serve")
	c.sees("/notes/diff/A/1", "block 60 suspicious")
}

func TestProbation(t *testing.T) {
	for pause, want := range map[time.Duration]string{
		60 * time.Second:  "block 120 rate",
		119 * time.Second: "block 120 rate",
		120 * time.Second: "block 60 rate",
	} {
		c := newStory(t).from("192.0.2.1")
		c.getBlocked()
		c.wait(pause)
		c.served(30, "/", 0)
		c.sees("/", want)
	}
}

func TestKnockLimit(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	for range 500 { // an offline reader's burst
		c.get("/page/A")
		c.wait(50 * time.Millisecond)
	}
	c.wait(5 * time.Minute)
	c.sees("/do/atom", "block 637 rate")
	c.wait(5 * time.Minute)
	c.sees("/do/atom", "block 337 rate")
	c.wait(337 * time.Second)
	c.sees("/do/atom", "serve")

	crawler := c.from("192.0.2.2")
	start := c.now
	crawler.hammerUntil(28 * units.Day)
	expect.Equal(t, "doublings from 16 minutes, one a window", int(c.now.Sub(start)/time.Minute), 12)
}

func TestPhoebesWay(t *testing.T) {
	c := newStory(t, func(s *bump.Settings) { s.KnockLimit = s.MaxBlock }).from("192.0.2.1")
	c.getBlocked()
	for range 15 {
		c.get("/")
	}
	c.sees("/", "block 2419200 knock")
}

func TestWhoCountsAsOneVisitor(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"192.0.2.1", "::ffff:192.0.2.1", true}, {"2001:db8::1", "2001:db8::ffff:0:0:2", true}, {"fe80::1%eth0", "fe80::2", true},
		{"2001:db8::1", "2001:db8:0:1::1", false}, {"192.0.2.1", "192.0.2.0", false}, {"0.0.0.1", "::1", false},
	} {
		s := newStory(t)
		s.from("%s", c.a).getBlocked()
		expect.Equal(t, c.a+" and "+c.b, s.from("%s", c.b).get("/").Verdict == bump.Block, c.same)
	}
}

func TestListsAndCertificates(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) {
		s.Allow = []netip.Prefix{netip.MustParsePrefix("192.0.2.8/30")}
		s.Deny = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
	})
	s.from("::ffff:192.0.2.9").served(100, "/raw/A", 0)
	denied := s.from("192.0.2.1")
	denied.sees("/", "deny denylist")
	denied.sees(bump.AskPath, "deny denylist")
	denied.sees("/robots.txt", "serve")
	expect.Equal(t, "an editor", s.Decide(s.now, bump.Request{Addr: denied.addr, Trusted: true}).Verdict, bump.Serve)

	stranger := s.from("127.0.0.1")
	for id := range uint64(30) {
		stranger.holding(1+id).sees("/", "serve")
	}
	stranger.holding(99).sees("/", "block 60 rate")
}

func TestAssetsHaveALimitOfTheirOwn(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(600, "/file/a.PNG", 0)
	c.sees("/file/a.png", "block 60 assets")
	c.served(30, "/page/a.png", 0)
	c.sees("/", "block 60 rate")
	c.wait(time.Second)
	c.sees("/favicon.ico", "block 59 rate", "block 59 rate")
}

func TestDryRunAndOff(t *testing.T) {
	dry := newStory(t, func(s *bump.Settings) { s.DryRun = true })
	dry.from("192.0.2.1").served(2000, "/", 0)
	expect.Equal(t, "a dry run drops", dry.Drop(dry.now, dry.from("192.0.2.1").addr), false)
	expect.Equal(t, "a dry run's totals", dry.Report(dry.now, 0, netip.Prefix{}).Totals, bump.Totals{Served: 30, Refused: 1970})

	off := newStory(t, func(s *bump.Settings) { s.Enabled = false })
	off.from("192.0.2.1").served(100, "/raw/A", 0)
	expect.Equal(t, "visitors tracked while off", off.Report(off.now, 0, netip.Prefix{}).Tracked, 0)
}

func TestFloodsAreDropped(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	connect := func(n int) (handshakes int) {
		for range n {
			if !c.Drop(c.now, c.addr) {
				handshakes++
				c.get("/")
			}
		}
		return handshakes
	}
	expect.Equal(t, "30 pages, 1001 refusals, and this second's one", connect(5000), 1032)
	for range 150 {
		c.wait(time.Second)
		expect.Equal(t, "handshakes in a second", connect(100), 1)
	}
	c.wait(61 * time.Second)
	expect.Equal(t, "handshakes once it has calmed down", connect(10), 10)
}

func TestNewLimitsKeepBlocks(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.getBlocked()
	next := bump.Defaults()
	next.Requests = 2
	next.Window = time.Hour
	c.Configure(next)
	c.sees("/", "block 120 knock")
	c.from("192.0.2.2").sees("/", "serve", "serve", "block 60 rate")
}

func TestClockThatStepsBack(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(30, "/", -time.Second)
	c.sees("/", "block 60 rate")
}
