package admin_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"regexp"
	"testing"
	"time"

	"daphnis/admin"
	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/visit"
)

const base = "/do/speed-bump"

func TestWhoGetsIn(t *testing.T) {
	now := time.Now()
	second := capsuletest.Identity(t)
	editor := capsuletest.Identity(t)
	expired := capsuletest.IdentityOf(t, nil, now.Add(-2*time.Hour), now.Add(-time.Hour))
	early := capsuletest.IdentityOf(t, nil, now.Add(time.Hour), now.Add(2*time.Hour))
	admins := fmt.Sprintf("admin.fingerprints = [%q, %q, %q]\n",
		capsuletest.Fingerprint(second), capsuletest.Fingerprint(expired), capsuletest.Fingerprint(early))
	editors := fmt.Sprintf("wiki.editors = [%q]", capsuletest.Fingerprint(editor))
	c := capsuletest.Start(t, admins+editors, nil)

	for _, page := range []string{"", "/status", "/debug", "/save", "/load", "/reset", "/block", "/unblock/192.0.2.1", "/find"} {
		c.Get(base + page).Is(60)
		c.As(editor).Get(base+page).Is(61, "sha256$"+capsuletest.Fingerprint(editor))
		c.As(expired).Get(base + page).Is(62)
		c.As(early).Get(base + page).Is(62)
	}
	for _, link := range c.As(second).Get(base).Is(20).Links("") {
		_, r := c.Admin().Follow(link)
		if r.Status > 20 {
			t.Errorf("%s gave %v", link, r)
		}
	}
}

// confirm follows a link to an action, and answers its question.
func confirm(v capsuletest.Visitor, path, answer string) capsuletest.Reply {
	v.T.Helper()
	v.Converse(path).Is(10, "yes")
	return v.Converse(path, answer).Is(20)
}

func TestStatusAndUnblock(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	crawler := c.From("127.0.0.2")
	c.From("127.0.0.3").Get("/").Is(20)
	for range 10 {
		crawler.Get("/do/changes")
	}
	status := c.Admin().Get(base+"/status").Is(20,
		"# Speed Bump Status",
		"2 visitors: 1 blocked",
		" From    To Warns Block Until Probation IP\n",
		"n/a   n/a       n/a 127.0.0.3\n",
		"Unblock 127.0.0.2: too many costly views",
		"## Latest blocks",
		"(10 costly of 10 requests)",
		"11 served, 0 asked, 1 refused (8.3%)",
		"* suspicious: 1",
		"## The last 24 hours",
		"requests = 30",
		"Read at the start",
	)
	if !regexp.MustCompile(`(?m)^ +-?\d+s +-?\d+s 10/10   60s +\d+s +\d+s 127.0.0.2  127.0.0.0/24$`).MatchString(status.Body) {
		t.Errorf("no row for the crawler in:\n%s", status.Body)
	}

	unblock := status.Links("Unblock 127.0.0.2: too many costly views (suspicious)")[0]
	confirm(c.Admin(), unblock, "no").Is(20, "Nothing was changed")
	crawler.Get("/").Is(44)
	confirm(c.Admin(), unblock, "Yes").Is(20, "Cleared 1 visitor")
	crawler.Get("/").Is(20)
}

func TestALinkAloneChangesNothing(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.From("127.0.0.2").Get(base + "/trap").Is(44)
	for _, action := range []string{"/reset", "/unblock/127.0.0.2", "/block/1d/127.0.0.3", "/load"} {
		for range 2 {
			c.Admin().Converse(base + action + "?yes").Is(10)
		}
	}
	c.From("127.0.0.2").Get("/").Is(44)
	c.From("127.0.0.3").Get("/").Is(20)

	confirm(c.Admin(), base+"/reset", "yes")
	c.From("127.0.0.2").Get("/").Is(20)
}

func TestBlockByHand(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Admin().Get(base+"/block?nonsense").Is(59, "not an address")
	c.Admin().Get(base+"/block?127.0.0.2 soon").Is(59, "not a duration")
	confirm(c.Admin(), c.Admin().Get(base+"/block?127.5.0.9/16 2h").Is(30).Meta, "yes").Is(20, "127.5.0.0/16 is blocked for 2h")
	c.From("127.5.1.1").Get("/").Is(44)
	c.Admin().From("127.5.1.1").Get(base+"/find?127.5.1.1").Is(20, "Until CIDR", "127.5.0.0/16", "blocked by an admin")
	unblock := c.Admin().Get(base + "/unblock?127.5.1.1").Meta
	confirm(c.Admin(), unblock, "yes").Is(20, "still inside the blocked network 127.5.0.0/16")
	confirm(c.Admin(), base+"/unblock/127.5.0.0/16", "yes")
	c.From("127.5.1.1").Get("/").Is(20)
}

func TestSaveLoadAndDebug(t *testing.T) {
	phoebes := fmt.Sprintf(`{"127.0.0.4":{"seconds":86400,"until":%d}}`, time.Now().Unix()+5000)
	c := capsuletest.Start(t, "", fixture.Files{"wiki/speed-bump.json": phoebes})
	c.From("127.0.0.2").Get(base + "/trap").Is(44)
	c.Admin().Get(base+"/save").Is(20, "Saved 1 visitor")
	expect.Text(t, c.Read("state/blocks.json"), "127.0.0.2")
	confirm(c.Admin(), base+"/load", "yes").Is(20, "blocks.json", "Loaded 1 visitor", "speed-bump.json")
	c.From("127.0.0.4").Get("/").Is(44)

	var debug struct {
		Version  int
		Visitors []struct{ Visitor, Rule string }
	}
	expect.NoError(t, json.Unmarshal([]byte(c.Admin().Get(base+"/debug").Is(20, "application/json").Body), &debug))
	expect.Equal(t, "the tables", fmt.Sprint(debug), "{1 [{127.0.0.4/32 imported} {127.0.0.2/32 honeypot}]}")
}

func TestDryRunShowsButRefusesNothing(t *testing.T) {
	c := capsuletest.Start(t, "bump.dry_run = true", nil)
	c.From("127.0.0.2").Get(base + "/trap").Is(51)
	c.From("127.0.0.2").Get("/").Is(20)
	c.Admin().Get(base+"/status").Is(20, "Dry run", "1 blocked")
	expect.Text(t, c.Log.String(), "WARN", "dry_run")
}

type healthy struct{ admin.Daemon }

func (healthy) Health() admin.Health { return admin.Health{} }

// crowded returns a way to get the status page with 100,000 visitors, half of them blocked.
func crowded(t testing.TB) func() []byte {
	pages := admin.Pages{Engine: bump.New(bump.Defaults()), Daemon: healthy{}}
	now := time.Now()
	for n := range 100_000 {
		addr := netip.MustParseAddr(capsuletest.Address(n))
		var target bump.Target
		if n%2 == 1 {
			target.Class = bump.Honeypot
		}
		pages.Engine.Decide(now, bump.Request{Addr: addr, Target: target})
	}
	return func() []byte {
		reply, err := pages.Serve(&visit.Request{Time: now, Path: base + "/status", Client: certs.Identity{Role: certs.Admin}})
		expect.NoError(t, err)
		return reply.Body
	}
}

func TestStatusStaysShort(t *testing.T) {
	page := crowded(t)()
	expect.Text(t, string(page), "100000 visitors: 50000 blocked", "99960 more visitors")
	expect.Equal(t, "under 12 kB", len(page) < 12_000, true)
}

func BenchmarkStatusWith100000Visitors(b *testing.B) {
	status := crowded(b)
	for b.Loop() {
		status()
	}
}
