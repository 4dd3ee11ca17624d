package bump_test

import (
	"net/netip"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

// locator gives every address the same answer.
type locator struct {
	prefix  string
	pending bool
}

func (l *locator) Locate(netip.Addr) (bump.Network, bool) {
	return bump.Network{Prefix: netip.MustParsePrefix(l.prefix), Owner: "AS64500 Example"}, l.pending
}

// shortLadder makes the first block the longest.
func shortLadder(s *bump.Settings) { s.MaxBlock = s.Block }

func (s *story) blockedNetworks() (list string) {
	for _, n := range s.Report(s.now, 0, netip.Prefix{}).Networks {
		list = n.Network.String() + " " + n.Owner + list
	}
	return list
}

func TestNetworkIsBlockedUntilItsLastBlockEnds(t *testing.T) {
	s := newStory(t, shortLadder)
	neighbour := s.from("192.0.2.99")
	for i := range 3 {
		neighbour.sees("/", "serve")
		s.from("192.0.2.%d", i).getBlocked()
		s.wait(10 * time.Second)
	}
	neighbour.sees("/", "block 50 network", "block 50 network")
	s.from("192.0.3.99").sees("/", "serve")

	person := s.from("192.0.2.100")
	person.answer(true)
	person.sees("/", "serve")
	s.wait(50 * time.Second)
	neighbour.sees("/", "serve")
}

func TestWhichNetwork(t *testing.T) {
	for _, c := range []struct{ claim, addresses, want string }{
		{"10.0.0.0/16", "10.0.%d.1", "10.0.0.0/16 AS64500 Example"},
		{"0.0.0.0/0", "10.%d.0.1", "10.0.0.0/12 AS64500 Example"},
		{"2000::/3", "2001:db8:%d::1", "2001:db8::/29 AS64500 Example"},
		{"198.51.100.0/24", "10.0.0.%d", "10.0.0.0/24 "},
		{"198.51.100.0/24", "2001:db8:0:%d::1", "2001:db8::/48 "},
		{"198.51.100.0/24", "10.0.%d.1", ""},
		{"10.0.0.0/30", "10.0.0.%d", "10.0.0.0/24 AS64500 Example"},
		{"2001:db8::/62", "2001:db8:0:%d::1", "2001:db8::/48 AS64500 Example"},
	} {
		s := newStory(t, shortLadder)
		s.SetLocator(&locator{prefix: c.claim})
		for i := range 3 {
			s.from(c.addresses, i).getBlocked()
		}
		expect.Equal(t, c.addresses+" said to be in "+c.claim, s.blockedNetworks(), c.want)
	}
}

func TestLateLookUp(t *testing.T) {
	s := newStory(t, shortLadder)
	l := &locator{"10.0.0.0/16", true}
	s.SetLocator(l)
	for i := range 3 {
		s.from("10.0.%d.1", i).getBlocked()
	}
	expect.Equal(t, "before the answer", s.blockedNetworks(), "")
	l.pending = false
	for i := range 3 {
		s.Located(s.now, s.from("10.0.%d.1", i).addr)
	}
	expect.Equal(t, "after it", s.blockedNetworks(), "10.0.0.0/16 AS64500 Example")
}

func TestAdminsBlocks(t *testing.T) {
	s := newStory(t)
	for _, target := range []string{"192.0.2.1/32", "198.51.100.0/24", "2001:db8::1/128"} {
		p := netip.MustParsePrefix(target)
		expect.NoError(t, s.BlockByAdmin(s.now, p, 5*time.Minute))
		c := s.from("%s", p.Addr()).holding(7)
		expect.Equal(t, "an answer", c.answer(true).Wait, 5*time.Minute)
		expect.Equal(t, "a knock", c.get("/").Wait, 5*time.Minute)
		result := s.Unblock(s.now, p)
		expect.Equal(t, "unblocked", result.Visitors+result.Networks, 1)
		c.sees("/", "serve")
	}
	wide := netip.MustParsePrefix("10.0.0.0/8")
	expect.NoError(t, s.BlockByAdmin(s.now, wide, time.Hour))
	expect.Equal(t, "a part of it", s.Unblock(s.now, netip.MustParsePrefix("10.0.0.1/32")), bump.Unblocked{Within: wide})
}
