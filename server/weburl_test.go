package server_test

import (
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestEachHostKeepsItsNameInWebURL(t *testing.T) {
	const second = "second.example.test"
	for _, named := range []string{club, "Second.Example.Test", "*"} {
		s := newACMESite(t)
		files := fixture.Files{"wiki/" + club + "/page/A.gmi": "a", "wiki/" + second + "/page/A.gmi": "b"}
		c := capsuletest.Start(t, s.settings(noCA, club, second)+"web.url = 'https://"+named+":21943'", files)
		for _, host := range []string{club, second} {
			origin := "https://" + host + ":21943"
			expect.Text(t, s.fetch("GET", "http://"+host+"/page/A", nil), "301 HTTP/1.1 "+origin+"/page/A ")
			c.At(host).Get("/do/edit/A").Is(20, "=> "+origin+"/")
		}
	}
}

func TestCheckWarnsOfOneWebURLForSeveralHosts(t *testing.T) {
	dir := t.TempDir()
	findings := func(hosts, url string) string {
		settings := capsuletest.WebOn + "server.hosts = [" + hosts + "]\nweb.url = '" + url + "'"
		fixture.Files{"config.toml": settings}.Write(t, dir)
		return findingsOf(t, dir)
	}
	const two = "'a.test', 'b.test'"
	expect.Text(t, findings(two, "https://www.test"), "web.url", "write *")
	expect.NoText(t, findings(two, "https://b.test"), "web.url")
	expect.NoText(t, findings(two, "https://www.*"), "web.url")
	expect.NoText(t, findings("'a.test'", "https://www.test"), "web.url")
}
