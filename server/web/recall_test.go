package web_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

func TestARecalledPageIsTheSameReply(t *testing.T) {
	c := start(t, "")
	first := c.Browse("/page/Moons").Is(200, "Daphnis and Pan.")
	again := c.Browse("/page/Moons").Is(200)
	expect.Equal(t, "the body", again.Body, first.Body)
	for name := range first.Header {
		if name != "Date" {
			again.With(name, first.Header.Get(name))
		}
	}
	c.Browse("/page/Moons", "If-None-Match: "+first.Header.Get("Etag")).Is(304)
}

func TestASaveShowsAtOnceOnAPageInDemand(t *testing.T) {
	c := start(t, "")
	c.Save("/raw/Moons", "=> /page/Pan Pan\n")
	c.Browse("/page/Moons").Is(200, `class="missing"`)

	c.Save("/raw/Pan", "A ravioli.\n")
	c.Browse("/page/Moons").Is(200).Lacks(`class="missing"`)
	c.Save("/raw/Moons", "Atlas.\n")
	c.Browse("/page/Moons").Is(200, "Atlas.")
	c.Save("/raw/Moons", "")
	c.Browse("/page/Moons").Is(404)
}

func TestAChangeShowsWhereTheWatcherIsBlind(t *testing.T) {
	c := start(t, "")
	link := filepath.Join(t.TempDir(), "moons")
	expect.NoError(t, os.Link(c.Path("wiki/page/Moons.gmi"), link))
	c.Browse("/page/Moons").Is(200, "Daphnis and Pan.")

	expect.NoError(t, os.WriteFile(link, []byte("Atlas and Mimas.\n"), 0o644))
	expect.Eventually(t, "the new text shows", func() bool {
		return strings.Contains(c.Browse("/page/Moons").Body, "Atlas and Mimas.")
	})
}

func TestNoPageIsRecalledForAnotherKindOfVisitor(t *testing.T) {
	c := start(t, "wiki.spaces = ['club']\nwiki.private = ['club']\nbump.allow = []")
	c.Save("/club/raw/Plans", "Meet at dawn.\n")
	member := signIn(c, "", capsuletest.Token).Cookie()
	robot := c.From(capsuletest.Address(1))

	for range 2 {
		c.Browse("/club/page/Plans", member).Is(200, "Meet at dawn.")
		c.Browse("/club/page/Plans").Is(403).Lacks("dawn")

		c.Browse("/page/Moons", member).Is(200, "Signed in")
		c.Browse("/page/Moons").Is(200, "Daphnis and Pan.", "Sign in").Lacks("Signed in").Without("Content-Encoding")
		c.Browse("/page/Moons?q=Pan").Is(200, "Moons?Pan")
		c.Browse("/page/Moons", "Accept-Encoding: gzip").Is(200).With("Content-Encoding", "gzip")
		robot.Browse("/page/Moons", "User-Agent: ExampleBot/1.0").Is(200).Lacks("/history/")
	}
}

func TestNoPageIsRecalledOnAnotherHost(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"server.hosts = ['a.test', 'b.test']", nil)
	c.At("a.test").Save("/raw/Home", "The first.\n")
	c.At("b.test").Save("/raw/Home", "The second.\n")

	c.At("a.test").Browse("/page/Home").Is(200, "The first.")
	c.At("b.test").Browse("/page/Home").Is(200, "The second.")
}

func TestAReloadWithinOneSecondIsNeverStale(t *testing.T) {
	c := start(t, "")
	for _, footer := range []string{"First", "Second", "Third"} {
		date := c.Browse("/page/Moons").Header.Get("Last-Modified")
		c.Reconfigure(capsuletest.WebOn + "wiki.footer = '" + footer + "'")
		c.Browse("/page/Moons", "If-Modified-Since: "+date).Is(200, footer)
	}
}
