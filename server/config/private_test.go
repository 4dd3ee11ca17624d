package config_test

import (
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/server/config"
)

func TestWhatIsPrivateOnOnlySomeHostsIsNamed(t *testing.T) {
	const hosts = "server.hosts = ['a.test', 'b.test']\nwiki.spaces = ['club']\n"
	const some, all = "wiki.private = ['a.test/club']\n", "wiki.private = ['club']\n"
	for settings, want := range map[string]string{
		some + "wiki.static = [{path = '/club/files', dir = 'files'}]":                  "wiki.static: /club/files",
		some + "wiki.programs = [{path = '/club/cgi', cgi = 'cgi'}]":                    "wiki.programs: /club/cgi",
		some + "wiki.static = [{path = '/club/files', dir = 'files', private = true}]":  "",
		some + "wiki.static = [{path = '/club/files', dir = 'files', host = 'a.test'}]": "",
		some + "wiki.static = [{path = '/files', dir = 'files'}]":                       "",
		all + "wiki.static = [{path = '/club/files', dir = 'files'}]":                   "",
	} {
		c, err := config.Parse("config.toml", []byte(hosts+settings))
		expect.NoError(t, err)
		if want != "" {
			want += ` is private on a.test, but anyone can reach it on b.test; give it host = "a.test"`
		}
		expect.Equal(t, settings, strings.Join(c.Warnings, "\n"), want)
	}
}
