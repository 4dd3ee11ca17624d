//go:build unix

package scripts_test

import (
	"encoding/base64"
	"testing"

	"daphnis/internal/testkit/capsuletest"
)

func TestSigningInLeavesAScriptsQueryAsItWas(t *testing.T) {
	const settings = "wiki.private = true\nwiki.programs = [{path = '/x', cgi = 'cgi-bin'}]"
	c := start(t, settings, map[string]string{"echo": ok + `echo "$QUERY_STRING"`})
	for _, query := range []string{"a=1&b=2", "one%20two", "1+1%3D2"} {
		c.As(capsuletest.Identity(t)).Converse("/x/echo?"+query, capsuletest.Token).Exactly(query + "\n")
	}
}

func TestAForgedWayBackStaysOneURL(t *testing.T) {
	c := start(t, web, nil)
	form := capsuletest.Form{"token": capsuletest.Token}
	for query, want := range map[string]string{"a b": "a%20b", "a\r\nb": "a%0D%0Ab", "a#b": "a%23b", "é": "%C3%A9"} {
		way := base64.RawURLEncoding.EncodeToString([]byte("/do/search?" + query))
		c.Post("/do/sign-in/"+way, form).Is(303).With("Location", "/do/search?"+want)
	}
}
