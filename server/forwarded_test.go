package server_test

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// postOnGeminiPort saves a page over HTTPS there, and returns the status.
func postOnGeminiPort(t *testing.T, v capsuletest.Visitor, token, headers string) int {
	conn := v.Dial()
	defer conn.Close()
	form := "text=a&token=" + token
	_, err := io.WriteString(conn, "POST /do/edit/A HTTP/1.1\r\nHost: localhost\r\nUser-Agent: Firefox\r\n"+headers+
		fmt.Sprintf("Content-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n\r\n", len(form))+form)
	expect.NoError(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	expect.NoError(t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func TestGeminiPortBelievesNoForwardingHeader(t *testing.T) {
	const settings = "web.trusted_proxies = ['127.0.0.2']\nwiki.token_guesses = 2\nbump.enabled = false"
	c := capsuletest.Start(t, capsuletest.WebOn+settings, nil)
	relay := c.From("127.0.0.2")
	for i, want := range []int{403, 403, 429} {
		status := postOnGeminiPort(t, relay, fmt.Sprint("guess", i), fmt.Sprintf("X-Forwarded-For: 192.0.2.%d\r\n", i+1))
		expect.Equal(t, fmt.Sprint("guess ", i), status, want)
	}
	expect.Text(t, c.Log.String(), "ignored on the Gemini port")
	expect.NoText(t, c.Log.String(), "192.0.2.")

	// The web's own port still tells the proxy's visitors apart.
	relay.Post("/do/edit/A", capsuletest.Form{"text": "a", "token": capsuletest.Token}, "X-Forwarded-For: 192.0.2.9").Is(303)
}
