package capsuletest

import (
	"fmt"
	"net/http"
	"regexp"
	"testing"

	"daphnis/internal/testkit/expect"
)

// Reply is an answer over Gemini or HTTP. Its checks can be chained.
type Reply struct {
	Status int
	Meta   string      // Gemini's
	Header http.Header // HTTP's
	Body   string

	t       testing.TB
	request string
}

func (r Reply) String() string { return fmt.Sprintf("%d %s\n%s", r.Status, r.Meta, r.Body) }

// Is checks the status, and then that the reply holds the parts in that order.
func (r Reply) Is(status int, parts ...string) Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%.100q: want status %d, got %.1500s", r.request, status, r)
	}
	expect.Text(r.t, r.String(), parts...)
	return r
}

// Lacks checks that the reply holds none of the parts.
func (r Reply) Lacks(parts ...string) Reply {
	r.t.Helper()
	expect.NoText(r.t, r.String(), parts...)
	return r
}

// Exactly checks for a Gemini success with this very body.
func (r Reply) Exactly(body string) Reply {
	r.t.Helper()
	expect.Equal(r.t, fmt.Sprintf("the body for %.100q", r.request), r.Is(20).Body, body)
	return r
}

var linkLine = regexp.MustCompile(`(?m)^=> (\S+) ?(.*)$`)

// Links returns the URLs of a gemtext body that have this label, or all for "".
func (r Reply) Links(label string) (urls []string) {
	for _, m := range linkLine.FindAllStringSubmatch(r.Body, -1) {
		if label == "" || m[2] == label {
			urls = append(urls, m[1])
		}
	}
	return urls
}
