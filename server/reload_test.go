package server_test

import (
	"os"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func titled(title string) string { return capsuletest.Config(`wiki.title = "` + title + `"`) }

func TestSavingTheConfigAppliesIt(t *testing.T) {
	t.Parallel()
	c := capsuletest.Start(t, "", nil)
	c.Write("config.toml", titled("In place"))
	c.Await("/", "# In place")

	c.Write("config.toml~", titled("By rename"))
	expect.NoError(t, os.Rename(c.Path("config.toml~"), c.Path("config.toml")))
	c.Await("/", "# By rename")

	expect.NoError(t, os.Remove(c.Path("config.toml")))
	c.Write("v1/config.toml", titled("Linked"))
	expect.NoError(t, os.Symlink("v1", c.Path("current")))
	expect.NoError(t, os.Symlink("current/config.toml", c.Path("config.toml")))
	c.Await("/", "# Linked")

	c.Write("v1/config.toml", titled("Through the link"))
	c.Await("/", "# Through the link")

	c.Write("v2/config.toml", titled("Link swapped"))
	expect.NoError(t, os.Symlink("v2", c.Path("next")))
	expect.NoError(t, os.Rename(c.Path("next"), c.Path("current")))
	c.Await("/", "# Link swapped")
}

func TestConfigAsPeopleSaveIt(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	for name, text := range fixture.AsPeopleSave(t, titled("Café – €")) {
		c.Reconfigure("")
		c.Write("config.toml", text)
		c.Server.Reload()
		expect.Text(t, name+c.Get("/").Body, "# Café – €\n")
		warned := strings.Contains(c.Admin().Get("/do/speed-bump/status").Body, "read as Windows-1252")
		expect.Equal(t, name+" is warned of", warned, name == "Windows-1252")
	}
}

func TestReloadKeepsBlocksAndConnections(t *testing.T) {
	c := capsuletest.Start(t, "bump.requests = 1", nil)
	blocked := c.From("127.0.0.2")
	open := c.Dial()
	blocked.Get("/").Is(20)
	blocked.Get("/").Is(44, "60")

	c.Reconfigure("bump.requests = 2\nwiki.title = 'New'")
	blocked.Get("/").Is(44, "120")
	r, err := open.Exchange(t, c.Request("/"))
	expect.NoError(t, err)
	r.Is(20, "# New")
	for _, status := range []int{20, 20, 44} {
		c.From("127.0.0.3").Get("/").Is(status)
	}
}

func TestBadConfigLeavesTheOldInForce(t *testing.T) {
	c := capsuletest.Start(t, "wiki.title = 'Old'", nil)
	const status = "/do/speed-bump/status"
	for bad, want := range map[string]string{
		"bump.requets = 5":           `line 2: unknown key "bump.requets"`,
		"bump.asn_database = 'typo'": "bump.asn_database",
		"server.certificates = [{host = 'localhost', cert = 'a.pem', key = 'b.pem'}]": "cannot read certificate",
	} {
		c.Reconfigure("wiki.title = 'New'\n" + bad)
		c.Get("/").Is(20, "# Old")
		c.Admin().Get(status).Is(20, "was not applied", "## Config", "failed", want)
	}
	expect.Text(t, c.Log.String(), "the old settings stay", "line 2")

	c.Reconfigure("wiki.title = 'New'\nserver.hosts = ['other.test']")
	c.Get("/").Is(20, "# New")
	c.Admin().Get(status).Is(20, "Reloaded", "server.hosts has changed, which takes a restart").Lacks("was not applied")
}

func TestSpacesComeAndGo(t *testing.T) {
	t.Parallel()
	c := capsuletest.Start(t, "", fixture.Files{"wiki/notes/page/A.gmi": "one"})
	for _, text := range []string{"two", "three"} {
		c.Get("/notes/raw/A").Is(51)
		c.Reconfigure("wiki.spaces = ['notes']")
		c.Write("wiki/notes/page/"+text+".gmi", text)
		c.Await("/notes/raw/"+text, "20 ")
		c.Reconfigure("")
	}
}
