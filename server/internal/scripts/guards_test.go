//go:build unix

package scripts_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
	"daphnis/server/config"
)

const (
	web  = "web.listen = ['127.0.0.1:0']\n"
	acts = ok + "touch ran # SOURCE"
)

func nothingRan(t *testing.T, c *capsuletest.Capsule) {
	t.Helper()
	for name := range fixture.ReadFiles(t, c.Dir) {
		if strings.HasSuffix(name, "/ran") {
			t.Errorf("a script has made %s", name)
		}
	}
}

func TestWhatIsNotRun(t *testing.T) {
	c := start(t, cgiBin+web, map[string]string{
		"hi": ok + "echo hi", ".hidden": acts, ".git/hook": acts, "old~": acts, "../outside": acts, "../wiki/file/upload": acts,
	})
	c.Write("cgi-bin/data", "SOURCE")
	links := map[string]string{"alias": "hi", "out": "../outside", "in": "../wiki/file", "hook": ".git/hook", "loop": "loop"}
	for link, to := range links {
		expect.NoError(t, os.Symlink(to, c.Path("cgi-bin/"+link)))
	}
	c.Get("/cgi-bin/alias").Exactly("hi\n")
	refused := []string{"", "no", "data", ".hidden", "%2Ehidden", ".git/hook", "old~", "out", "in/upload", "hook", "loop"}
	for _, name := range refused {
		c.Get("/cgi-bin/" + name).Is(51)
	}
	c.Get("/cgi-bin/../outside").Is(51)
	c.Get("/cgi-bin/%2E%2E%2Foutside").Is(59)
	warnings := strings.Join(server.Check(c.Server.Config()).Warnings, "\n")
	expect.Text(t, warnings, ".git", "hidden", "data", "not executable", "cgi-bin/in", "links out", "loop", "old~")
	expect.NoText(t, warnings, "alias")

	expect.NoError(t, os.Rename(c.Path("cgi-bin"), c.Path("was")))
	expect.Text(t, fmt.Sprint(server.Check(c.Server.Config()).Problems), "wiki.programs cannot serve /cgi-bin")
	expect.NoError(t, os.Symlink("wiki/file", c.Path("cgi-bin")))
	c.Get("/cgi-bin/upload").Is(42)
	nothingRan(t, c)
}

func TestOtherDoorsRunNothing(t *testing.T) {
	c := start(t, cgiBin+web, map[string]string{"act": acts})
	page := c.Browse("/cgi-bin/act?SECRET").Is(404, "only over Gemini", "gemini://"+c.Host()+"/cgi-bin/act")
	page.Lacks("SOURCE", `href="/cgi-bin`)
	c.Post("/cgi-bin/act", nil).Is(405)
	c.Put("/cgi-bin/act;token="+capsuletest.Token, "x").Is(50, "no uploads")
	c.Put("/cgi-bin/new;token="+capsuletest.Token, "x").Is(50, "no uploads")
	c.Send("titan://" + c.Host() + "/cgi-bin/act;edit\r\n").Is(50)
	nothingRan(t, c)
}

func TestPrivateScripts(t *testing.T) {
	for name, settings := range map[string]string{
		"wiki":   "wiki.private = true",
		"space":  "wiki.spaces = ['club']\nwiki.private = ['club']",
		"folder": "wiki.static = [{path = '/club', dir = 'club', private = true}]",
	} {
		t.Run(name, func(t *testing.T) {
			reader := capsuletest.Identity(t)
			c := start(t, web+settings+"\nwiki.programs = [{path = '/club/x', cgi = 'cgi-bin'}]\n"+
				"wiki.readers = ['"+capsuletest.Fingerprint(reader)+"']", map[string]string{"act": acts, "../club/a": ""})
			expect.Equal(t, "a script and none", c.Get("/club/x/act").Is(60).String(), c.Get("/club/x/none").String())
			c.As(capsuletest.Identity(t)).Get("/club/x/act").Is(30)
			c.Browse("/club/x/act").Lacks("only over Gemini")
			nothingRan(t, c)
			c.As(reader).Get("/club/x/act").Is(20)
		})
	}
}

func TestWhoseAPathIs(t *testing.T) {
	c := start(t, `server.hosts = ['localhost', 'b.example']
wiki.programs = [{path = '/x', cgi = 'cgi-bin'}, {path = '/x/b', cgi = 'cgi-bin/sub', host = 'b.example'}]
wiki.static = [{path = '/x/name/files', dir = 'files'}]
wiki.redirects = [{from = '/x/name/old', to = '/'}]`,
		map[string]string{"name": ok + "echo $SERVER_NAME", "sub/only": ok, "../files/a.txt": ""})

	c.Get("/x/name/do/atom").Exactly("localhost\n")
	c.At("b.example").Get("/x/name").Exactly("b.example\n")
	c.At("b.example").Get("/x/b/only").Is(20)
	c.Get("/x/b/only").Is(51)
	c.Get("/xname").Is(51)
	c.Get("/x/name/files/a.txt").Is(20, "#!")
	c.Get("/x/name/old").Is(31)
	c.Send("gemini://other.example/x/name\r\n").Is(53)

	counts := map[string]uint64{}
	for _, site := range c.Server.Health().Sites {
		for _, n := range site.Verdicts {
			counts[site.Name] += n
		}
	}
	expect.Equal(t, "requests for /x", counts["/x"], 4)
	expect.Equal(t, "requests for /x/b", counts["b.example/x/b"], 1)
}

func TestTheSpeedBumpComesFirst(t *testing.T) {
	c := start(t, cgiBin+"bump.requests = 3", map[string]string{"count": ok + "printf x >> runs"})
	crawler := c.From(capsuletest.Address(1))
	for range 3 {
		crawler.Get("/cgi-bin/count").Is(20)
	}
	crawler.Get("/cgi-bin/count").Is(44)
	expect.Equal(t, "runs", c.Read("cgi-bin/runs"), "xxx")
}

func TestAQuestionLeavesTheQueryAsItWas(t *testing.T) {
	c := start(t, cgiBin+"bump.suspicious_paths = ['/cgi-bin/']\nbump.restrict = 'always'\n"+
		"bump.questions = [{question = 'Colour?', answers = ['red']}]", map[string]string{"env": env})
	r := c.From(capsuletest.Address(1)).Converse("/cgi-bin/env/a%20b?x=1&y=%26+", "red")
	hasLines(t, r, "PATH_INFO=/a b", "QUERY_STRING=x=1&y=%26+")
}

func TestConfig(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{"wiki/file/a": ""}.Write(t, dir)
	expect.NoError(t, os.Symlink("wiki/file", dir+"/link"))
	parse := func(entries string) (*config.Config, error) {
		const rest = "wiki.spaces = ['club']\nwiki.static = [{path = '/', dir = 'public'}]\n"
		return config.Parse(dir+"/config.toml", []byte(rest+"wiki.programs = ["+entries+"]"))
	}
	for entry, want := range map[string]string{
		"path = '/x'":                                    "needs either",
		"path = '/x', cgi = 'a', scgi = 'b:1'":           "needs either",
		"path = '/x', cgi = 'a', stderr = 'config.toml'": "in use already",
		"path = '/', cgi = 'a'":                          "is the wiki's",
		"path = '/page/x', cgi = 'a'":                    "uses /page itself",
		"path = '/club', cgi = 'a'":                      "uses /club itself",
		"path = '/club/do', cgi = 'a'":                   "uses /club/do itself",
		"path = '/x', cgi = 'wiki/file'":                 "visitors write to",
		"path = '/x', cgi = '.'":                         "visitors write to",
		"path = '/x', cgi = 'link'":                      "visitors write to",
		"path = '/x', cgi = 'state'":                     "overlaps",
		"path = '/x', cgi = 'public/bin'":                "give away the scripts",
		"path = '/x', cgi = 'a', stderr = 'public/e'":    "visitors could read",
		"path = '/x', cgi = 'a', like = 'apache'":        "expected one of",
		"path = '/x', cgi = 'a', host = 'b'":             "not in server.hosts",
		"path = '/x', scgi = '4000'":                     "is neither",
		"path = '/x', scgi = 'tcp://localhost:4000'":     "is neither",
		"path='/x', cgi='a'}, {path='/x/', scgi='b:1' ":  "twice",
	} {
		_, err := parse("{" + entry + "}")
		expect.Error(t, err, "wiki.programs", want)
	}
	c, err := parse("{path = '/a b', cgi = 'a', stderr = 'e', timeout = 3}, {path = '/b', scgi = './b.sock', like = 'gmid'}")
	expect.NoError(t, err)
	printed := c.TOML()
	expect.Text(t, printed, `{ path = "/a%20b", cgi = "a", stderr = "e", like = "jetforce", timeout = "3s" }`,
		`scgi = "unix:b.sock", like = "gmid", timeout = "10s"`)
	again, err := config.Parse(dir+"/config.toml", []byte(printed))
	expect.NoError(t, err)
	expect.Equal(t, "read again", fmt.Sprint(again.Scripts), fmt.Sprint(c.Scripts))
}
