//go:build unix

package scripts_test

import (
	"fmt"
	"os"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
	"daphnis/server"
	"daphnis/server/config"
)

func TestAJobInTheBackgroundDoesNotHoldTheReply(t *testing.T) {
	suite.Slow(t)
	c := start(t, "wiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin', timeout = '1h'}]", map[string]string{
		"page": ok + "echo signed; sleep 60 &", "redirect": `printf '30 /x\r\n'; sleep 60 &`,
	})
	t.Parallel() // only now: a script that is written while another test forks may be busy when it is run

	c.Get("/cgi-bin/page").Exactly("signed\n")
	c.Get("/cgi-bin/redirect").Is(30, "/x")
}

func TestMistakesInAScriptsFirstLineAreNamed(t *testing.T) {
	c := start(t, cgiBin, map[string]string{"crlf": "", "nope": "", "bare": ""})
	for name, each := range map[string]struct{ text, want string }{
		"crlf": {"#!/bin/sh\r\necho\r\n", "CRLF"},
		"nope": {"#!/usr/bin/nope\n", "is not installed"},
		"bare": {"echo\n", "does not start with"},
	} {
		expect.NoError(t, os.WriteFile(c.Path("cgi-bin/"+name), []byte(each.text), 0o755))
		c.Get("/cgi-bin/" + name).Is(42)
		expect.Text(t, c.Log.String(), name, each.want)
		expect.Text(t, fmt.Sprint(server.Check(c.Server.Config()).Warnings), name, each.want)
	}
}

func TestAScriptWhoseNameIsDecomposed(t *testing.T) {
	c := start(t, cgiBin, map[string]string{"nai\u0308ve": ok + "echo here"})
	c.Get("/cgi-bin/na%C3%AFve").Exactly("here\n")
}

func TestAFileForErrorsThatExistsBecomesPrivate(t *testing.T) {
	const settings = "wiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin', stderr = 'errors'}]"
	c := start(t, settings, map[string]string{"a": ok + "echo oops >&2"})
	c.Write("errors", "")
	expect.NoError(t, os.Chmod(c.Path("errors"), 0o644))
	c.Get("/cgi-bin/a").Is(20)
	expect.Eventually(t, "the error is kept", func() bool { return c.Read("errors") != "" })
	info, err := os.Stat(c.Path("errors"))
	expect.NoError(t, err)
	expect.Equal(t, "the mode", info.Mode().Perm(), 0o600)
}

func TestNoOtherSettingExposesOrHidesAProgramUnnoticed(t *testing.T) {
	const programs = "wiki.programs = [{path = '/bin', cgi = 'bin'}, {path = '/club/bin', cgi = 'bin/club'}]\n"
	for _, private := range []string{
		"wiki.spaces = 'club'\nwiki.private = 'club'", "wiki.static = {path = '/club', dir = 'minutes', private = true}",
	} {
		_, err := config.Parse(config.FileName, []byte(programs+private))
		expect.Error(t, err, "anyone could run the private scripts")
	}
	c, err := config.Parse(config.FileName, []byte(programs+"wiki.redirects = [{from = '/bin/*', to = '/page/*'}]"))
	expect.NoError(t, err)
	expect.Text(t, fmt.Sprint(c.Warnings), "hides the program at /bin")
}
