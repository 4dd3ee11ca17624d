package main

import (
	"os/exec"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestAWikiThatIsOnlyOnTheWeb(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"server.listen = []", fixture.Files{"wiki/page/A.gmi": "Moons"})
	c.Browse("/page/A").Is(200, "Moons").Lacks("gemini://")
	expect.Equal(t, "the admin's port is on loopback", c.Gemini.Addr().IsLoopback(), true)
	c.Get("/page/A").Is(53, "only on the web")
	c.As(capsuletest.Identity(t)).Put("/page/A;token="+capsuletest.Token, "x").Is(53)
	reply, _ := c.Try("GET / HTTP/1.0\r\n\r\n")
	expect.Equal(t, "a browser is answered there", strings.Contains(reply.String(), "html"), false)

	status, err := exec.CommandContext(t.Context(), "daphnis", "status", c.Dir).CombinedOutput()
	expect.NoError(t, err)
	expect.Text(t, string(status), "blocked")
}
