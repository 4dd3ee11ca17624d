package traffic_test

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/traffic"
)

func sharedBits(a, b netip.Addr) int {
	bits := a.BitLen()
	for !netip.PrefixFrom(a, bits).Contains(b) {
		bits--
	}
	return bits
}

func TestPseudonymsShareANetworkAsFarAsTheAddressesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, first := range []netip.Addr{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8:1:2::1")} {
		r := newRecorder(t, certs.Secret{1}, roomy)
		r.get(first.String(), "/")

		// The n-th neighbour shares exactly n bits with the first address.
		visitorBits := bump.VisitorOf(first).Bits()
		for n := range visitorBits {
			neighbour := first.AsSlice()
			neighbour[n/8] ^= (0x80 | byte(random.Uint32())) >> (n % 8)
			addr, _ := netip.AddrFromSlice(neighbour)
			r.get(addr.String(), "/")
		}

		lines := r.lines()
		expect.Equal(t, "the address is disguised", sharedBits(lines[0].Addr, first) < visitorBits/2, true)
		for n, line := range lines[1:] {
			expect.Equal(t, fmt.Sprint("bits shared with ", first), sharedBits(lines[0].Addr, line.Addr), n)
		}
	}
}

func TestOneVisitorHasOnePseudonym(t *testing.T) {
	r := newRecorder(t, certs.Secret{1}, roomy)
	pseudonym := func(address string) netip.Addr {
		r.get(address, "/")
		return r.last().Addr
	}
	expect.Equal(t, "IPv4 within IPv6", pseudonym("::ffff:192.0.2.1"), pseudonym("192.0.2.1"))
	expect.Equal(t, "within a /64", pseudonym("2001:db8::1"), pseudonym("2001:db8::ffff:2"))
	expect.Equal(t, "the first byte of IPv6", pseudonym("2001:db8::1").As16()[0], 0x20)

	r.Note(noon(), traffic.Block, netip.MustParsePrefix("2001:db8::1/128"), time.Hour)
	blocked := r.last()
	want := netip.PrefixFrom(pseudonym("2001:db8::2"), 64)
	expect.Equal(t, "whom an admin blocks", netip.PrefixFrom(blocked.Addr, blocked.Bits), want)
}

func TestDisguisesDependOnTheSecretAlone(t *testing.T) {
	disguises := func(secret certs.Secret) [3]string {
		r := newRecorder(t, secret, roomy)
		r.get("192.0.2.1", "/do/search?moons")
		r.Answer(r.engine, noon(), netip.MustParseAddr("192.0.2.1"), bump.Pass{ID: 7}, true)
		lines := r.lines()
		expect.Equal(t, "the event", lines[1].Event, traffic.Right)
		return [3]string{lines[0].Addr.String(), lines[0].URL, fmt.Sprint(lines[1].Pass.ID)}
	}

	ours := disguises(certs.Secret{1})
	expect.Equal(t, "after a restart", disguises(certs.Secret{1}), ours)
	for i, theirs := range disguises(certs.Secret{2}) {
		expect.Equal(t, theirs+" is the same with another secret", theirs == ours[i], false)
	}
}

func TestWhatIsLeftOfAURL(t *testing.T) {
	wayBack := base64.RawURLEncoding.EncodeToString([]byte("/club/do/search?my%20illness"))
	hash := regexp.MustCompile(`[0-9a-f]{16}$`)
	r := newRecorder(t, certs.Secret{1}, roomy)

	for url, want := range map[string]string{
		"/":                             "/",
		"/page/Two words\nand a line":   "/page/Two%20words%0Aand%20a%20line",
		"/do/search?my illness":         "/do/search?HASH",
		"/do/search? ":                  "/do/search",
		"/page/A;token=s3cret":          "/page/A%3BHASH",
		"/club/do/edit/A/~ticket/":      "/club/do/edit/A",
		"/do/comment/A/~ticket?Lovely":  "/do/comment/A?HASH",
		"/do/comment/A/unmarked":        "/do/comment/A",
		"/do/revert/A/1/~ticket":        "/do/revert/A/1",
		"/club/do/sign-in":              "/club/do/sign-in",
		"/club/do/sign-in/" + wayBack:   "/club/do/sign-in",
		"/do/sign-in/" + wayBack + "/":  "/do/sign-in",
		"/do/sign-in/" + wayBack + "/~": "/do/sign-in",

		route.AskPath + "/" + wayBack:          route.AskPath,
		route.EnterPath + "/code":              route.EnterPath,
		route.BumpPath + "/unblock/192.0.2.7":  route.BumpPath + "/unblock",
		route.BumpPath + "/mistyped/192.0.2.7": route.BumpPath,
	} {
		path, input, _ := strings.Cut(url, "?")
		from := traffic.Referrer{Path: path, Input: input, Route: r.paths.Route(path)}
		asked := traffic.Asked{Path: path, Input: input, Route: from.Route, From: from}
		r.Decide(r.engine, noon(), bump.Request{Addr: netip.MustParseAddr("192.0.2.1")}, asked)

		line := r.last()
		expect.Equal(t, url, hash.ReplaceAllString(line.URL, "HASH"), want)
		expect.Equal(t, url+" as a Referer", line.From, line.URL)
	}
}

func TestAProgramsAddressesAreHiddenButStillLeadToEachOther(t *testing.T) {
	r := newRecorder(t, certs.Secret{1}, roomy)
	visit := func(kind bump.Kind, address, from string) bump.Request {
		asked := traffic.Asked{Path: address, How: bump.WebGet, Site: "git.test", FromAddress: from}
		asked.View = traffic.View{Kind: kind, Address: address}
		r.Decide(r.engine, noon(), bump.Request{Addr: netip.MustParseAddr("192.0.2.1")}, asked)
		line := r.last()
		return line.ToProgram()
	}
	page := visit(bump.KindPage, "/secret-project/", "")
	commit := visit(bump.KindCostly, "/secret-project/commit?id=1", "/secret-project/")

	expect.NoText(t, r.read(""), "secret-project")
	expect.Equal(t, "the commit is costly", commit.Target.Suspicious(), true)
	expect.Equal(t, "the commit's Referer", commit.Referrer, page.Target)
	expect.Equal(t, "the page's Referer", page.Referrer, bump.Target{})
}

func TestARefererCountsOnlyForACostlyViewThatWasChosen(t *testing.T) {
	paths := bump.DefaultPaths()
	for name, c := range map[string]struct {
		path    string
		origin  bump.Origin
		referer string
		want    string
	}{
		"from a page":       {"/raw/A", bump.Chosen, "http://h/page/./Caf%C3%A9", "/page/Café"},
		"from nowhere":      {"/raw/A", bump.Chosen, "", ""},
		"a cheap view":      {"/page/A", bump.Chosen, "http://h/page/B", ""},
		"from another site": {"/raw/A", bump.Led, "http://other/page/A", ""},
		"no URL":            {"/raw/A", bump.Chosen, "http://h:x/", ""},
		"out of the wiki":   {"/raw/A", bump.Chosen, "http://h/../page/A", ""},
	} {
		request := bump.Request{Target: paths.Classify(c.path), Origin: c.origin}
		expect.Equal(t, name, traffic.AddReferrer(&request, &paths, c.referer).Path, c.want)
		expect.Equal(t, name+": the engine is told", request.Referrer != bump.Target{}, c.want != "")
	}
}
