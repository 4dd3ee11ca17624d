package server_test

import (
	"encoding/base64"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pires/go-proxyproto"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const (
	trap   = "/do/speed-bump/trap"
	status = "/do/speed-bump/status"
	quiz   = "bump.questions = [{question = 'Ringed planet?', answers = ['Saturn']}]\n"
)

func TestHammeringWithDefaults(t *testing.T) {
	c := capsuletest.Start(t, "bump.allow = []", nil)
	for range 30 {
		c.Get("/").Is(20)
	}
	for _, wait := range []string{"60", "120", "240", "480", "960"} {
		expect.Equal(t, "the wait", c.Get("/").Is(44).Meta, wait)
	}
	c.Get("/robots.txt?any").Is(20, "User-agent: *")
	c.Get("/do/speed-bump/help").Is(20, "More than 30 requests in 60 seconds")
	c.Admin().Get(status).Is(20, "0/31", "127.0.0.1")
	c.As(capsuletest.Identity(t)).Get(status).Is(44)
}

func TestEverythingCounts(t *testing.T) {
	editor := capsuletest.Identity(t)
	settings := fmt.Sprintf("bump.requests = 5\nbump.deny = ['127.0.0.9']\nwiki.editors = [%q]", capsuletest.Fingerprint(editor))
	c := capsuletest.Start(t, settings, nil)
	v := c.From("127.0.0.2")
	v.Send("nonsense\r\n").Is(59)
	v.Send("gemini://elsewhere.test/robots.tx\r\n").Is(53)
	v.Put("/page/A;token=guess", "x").Is(59)
	v.Put("/robots.txt;token=guess", "x").Is(59)
	v.Get(status).Is(60)
	v.Put("/page/A;token=guess", "x").Is(44)
	v.Send("nonsense\r\n").Is(44)
	v.As(editor).Put("/page/A", "x").Is(30)
	c.From("127.0.0.9").Get("/").Is(50, "deny list")
}

func TestUploadsToFreePathsCannotGuessTokens(t *testing.T) {
	c := capsuletest.Start(t, "bump.requests = 2", nil)
	for i, path := range []string{"/robots.txt", "/file/a.png", "/do/style.css", "/do/speed-bump/ask", "/do/speed-bump/help"} {
		v := c.From(capsuletest.Address(i))
		for _, status := range []int{59, 59, 44} {
			v.Put(path+";token=guess", "x").Is(status)
		}
	}
}

func TestQuestionLeadsBack(t *testing.T) {
	c := capsuletest.Start(t, quiz+"bump.restrict = 'always'", fixture.Files{"wiki/page/A.gmi": "C++ & more"})
	v := c.From("127.0.0.2")
	v.Get("/page/A").Is(20)
	v.Get("/do/atom").Is(20)
	ask := v.Get("/do/search?C++ &").Is(30, "/do/speed-bump/ask/").Meta
	v.Get(ask).Is(10, "Ringed planet?")
	v.Get(ask+"?Mars").Is(10, "not the answer", "Ringed planet?")
	v.Get(v.Get(ask+"?sATURN").Is(30).Meta).Is(20, "# Search: C++ &", "/page/A")
	c.From("127.0.0.3").Get("/raw/A").Is(30)
}

func TestWayBackNeverLeavesTheCapsule(t *testing.T) {
	c := capsuletest.Start(t, quiz, nil)
	for back, want := range map[string]string{
		"//evil.test/x":       "/evil.test/x",
		"gemini://evil.test/": "/",
		"/\\evil.test":        "/%5Cevil.test",
		"/%2F/evil.test":      "/evil.test",
		"/a\r\n20 x":          "/a%0D%0A20%20x",
		"/../x":               "/",
		trap:                  "/",
		"":                    "/",
	} {
		ask := "/do/speed-bump/ask/" + base64.RawURLEncoding.EncodeToString([]byte(back))
		expect.Equal(t, back, c.Get(ask+"?saturn").Is(30).Meta, want)
	}
}

func TestHoneypotAndTheWayOut(t *testing.T) {
	c := capsuletest.Start(t, quiz, fixture.Files{"wiki/page/A.gmi": "a"})
	v := c.From("127.0.0.2")
	for _, path := range []string{"/", "/page/A", "/do/changes", "/do/index"} {
		v.Get(path).Is(20).Lacks(trap)
	}
	v.Get("/robots.txt").Is(20, "Disallow: "+trap)
	v.Get("/history/A").Is(20, "=> "+trap+" Do not follow")
	v.Get(trap).Is(44, "60")
	v.Get("/do/speed-bump/ask?saturn").Is(30)
	v.Get("/").Is(20)
	c.Admin().Get(status).Is(20, "Did it hit a person?", "127.0.0.2 answered during a block")

	c.Save("/page/robots", "User-agent: *\nDisallow: /raw/\n")
	c.Get("/robots.txt").Is(20, "Disallow: "+trap)
}

func TestPassWithACertificateHasItsOwnAllowance(t *testing.T) {
	school := capsuletest.Start(t, quiz+"bump.requests = 3", nil).From("127.0.0.2")
	for range 3 {
		pupil := school.As(capsuletest.Identity(t))
		pupil.Get("/do/speed-bump/ask?saturn").Is(30)
		for _, status := range []int{20, 20, 20, 44} {
			pupil.Get("/").Is(status)
		}
	}
}

func TestFloodIsClosedBeforeTheHandshake(t *testing.T) {
	c := capsuletest.Start(t, "bump.flood = 3", nil)
	v := c.From("127.0.0.2")
	for range 4 {
		v.Get(trap).Is(44)
	}
	expect.Eventually(t, "a connection is closed", func() bool {
		_, err := v.Try(v.Request("/"))
		return err != nil
	})
	c.Admin().Get(status).Is(20, "* flood: ")
	admin := c.Admin().From("127.0.0.2")
	expect.Eventually(t, "the admin gets in", func() bool {
		r, _ := admin.Try(v.Request(status))
		return r.Status == 20
	})
}

func TestBlocksSurviveARestart(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.From("127.0.0.2").Get(trap).Is(44, "60")
	c.From("127.0.0.3").Get("/").Is(20)
	c.Restart()
	c.From("127.0.0.2").Get("/").Is(44, "120")
	expect.NoText(t, c.Read("state/blocks.json"), "127.0.0.3")
	for name, mode := range map[string]os.FileMode{
		"":              0o700,
		"blocks.json":   0o600,
		"secret":        0o600,
		"admin.key":     0o600,
		"localhost.key": 0o600,
	} {
		info, err := os.Stat(c.Path("state/" + name))
		expect.NoError(t, err)
		expect.Equal(t, "the mode of state/"+name, info.Mode().Perm(), mode)
	}

	c.Reconfigure("bump.persist = false")
	c.Restart()
	c.From("127.0.0.2").Get("/").Is(20)
	expect.Equal(t, "what is left on disk", fixture.ReadFiles(t, c.Path("state"))["blocks.json"], "")
}

func TestDamagedStateIsSetAside(t *testing.T) {
	const damaged = `{"version":1,"visitors":[{"visitor":"192.0.2.77"}]}`
	c := capsuletest.Start(t, "", fixture.Files{"state/blocks.json": damaged})
	c.Get("/").Is(20)
	expect.Text(t, c.Log.String(), "WARN", "starting without the saved blocks")
	expect.NoText(t, c.Log.String(), "192.0.2.77")
	aside, _ := filepath.Glob(c.Path("state/blocks.json.damaged-*"))
	expect.Equal(t, "the file set aside", c.Read("state/"+filepath.Base(strings.Join(aside, ""))), damaged)
}

func TestNetworkOwnerFromCymruOnlyIfAsked(t *testing.T) {
	zone := fixture.Zone{"TXT AS64500.asn.cymru.com": {"64500 | DE | ripencc | 2009-10-05 | Example Hosting"}}
	for i := range 3 {
		zone[fmt.Sprintf("TXT 1.%d.8.127.origin.asn.cymru.com", i)] = []string{"64500 | 127.8.0.0/16 | DE | ripencc | 2009-10-05"}
	}
	dns, asked := fixture.DNS(t, zone)
	settings := fmt.Sprintf("bump.max_block = '60s'\nbump.dns_server = %q\n", dns)
	c := capsuletest.Start(t, settings, nil)
	c.From("127.9.0.1").Get(trap).Is(44)
	c.Reconfigure(settings + "bump.cymru = true")
	for i := range 3 {
		c.From(fmt.Sprintf("127.8.%d.1", i)).Get(trap).Is(44)
	}
	c.Admin().Await(status, "127.8.0.0/16  AS64500 Example Hosting")
	c.From("127.8.200.1").Get("/").Is(44)
	expect.NoText(t, asked.String(), "9.127")
}

func TestNetworkOwnerFromADatabase(t *testing.T) {
	c := capsuletest.Start(t, "bump.asn_database = 'asn.tsv'", fixture.Files{
		"asn.tsv": "127.8.0.0\t127.8.255.255\t64500\tDE\tExample Hosting\n",
	})
	c.From("127.8.1.1").Get(trap).Is(44)
	c.Admin().Get(status).Is(20, "127.8.1.1  127.8.0.0/16", "Unblock 127.8.1.1 AS64500 Example Hosting")
}

func TestProxyProtocol(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"server.proxy_protocol = ['127.0.0.2']\nweb.proxy_protocol = ['127.0.0.2']", nil)
	v1 := func(source string) string { return "PROXY TCP4 " + source + " 127.0.0.1 5000 1965\r\n" }
	source := &net.TCPAddr{IP: net.ParseIP("2001:db8::7"), Port: 1}
	destination := &net.TCPAddr{IP: net.IPv6loopback, Port: 1965}
	v2, err := proxyproto.HeaderProxyFromAddrs(2, source, destination).Format()
	expect.NoError(t, err)

	proxy := c.From("127.0.0.2")
	proxy.After(v1("192.0.2.1")).Get(trap).Is(44)
	proxy.After(v1("192.0.2.1")).Browse("/").Is(429)
	proxy.After(v1("192.0.2.2")).Get("/").Is(20)
	proxy.After(string(v2)).Get(trap).Is(44)
	// Chained nginx writes headers that mix the families.
	for _, mixed := range []string{"TCP6 192.0.2.1 ::1", "TCP6 2001:db8::7 127.0.0.1", "TCP4 192.0.2.1 ::1"} {
		proxy.After("PROXY " + mixed + " 5000 1965\r\n").Get("/").Is(44)
	}

	proxy.After("PROXY UNKNOWN\r\n").Get("/").Is(20)
	expect.NoText(t, c.Log.String(), "PROXY")
	c.Admin().Get(status).Is(20, "Unblock 192.0.2.1")
	c.Admin().Get(status).Is(20, "Unblock 2001:db8::/64")

	for name, v := range map[string]capsuletest.Visitor{
		"no header":           proxy,
		"a broken header":     proxy.After("PROXY TCP4 x\r\n"),
		"a stranger's header": c.From("127.0.0.3").After(v1("127.0.0.1")),
	} {
		if r, err := v.Try(v.Request("/")); err == nil {
			t.Errorf("%s got %v", name, r)
		}
	}
	expect.Equal(t, "warnings", strings.Count(c.Log.String(), "PROXY header"), 1)
	expect.NoText(t, c.Log.String(), "127.0.0.2", "192.0.2")
}

func TestLogHoldsNoAddressTokenOrQuery(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"bump.requests = 12", fixture.Files{
		"wiki/page/A.gmi": "a",
		"wiki/keep":       "in the way",
	})
	v := c.From("127.77.77.77")
	v.Put("/page/A;token="+capsuletest.Token, "b").Is(40)
	v.Put("/page/A;token=private", "b").Is(59)
	v.Get("/do/search?private").Is(20)
	v.Get("/do/comment/A?private").Is(59)
	v.Post("/do/edit/A", capsuletest.Form{"token": "private", "text": "private"}).Is(403)
	v.Browse("/?private", "X-Forwarded-For: 192.0.2.77").Is(200)
	_, _ = v.After("private\r\n").Try("")
	v.Get(trap).Is(44)
	c.Stop()
	expect.Text(t, c.Log.String(), "cannot save", "web.trusted_proxies")
	expect.NoText(t, c.Log.String(), "127.77", "192.0.2.77", "private", capsuletest.Token)
}
