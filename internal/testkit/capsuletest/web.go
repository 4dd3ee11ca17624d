package capsuletest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"daphnis/internal/testkit/expect"
)

// WebOn is the setting that opens the web door.
const WebOn = `web.listen = ["127.0.0.1:0"]` + "\n"

// HTTP makes one request and follows no redirect. Headers are "Name: value";
// the User-Agent is a browser's unless they give another.
func (v Visitor) HTTP(method, path, body string, headers ...string) Reply {
	v.T.Helper()
	target := fmt.Sprintf("http://%s:%d%s", cmp.Or(v.host, "localhost"), v.Web.Port(), path)
	req, err := http.NewRequestWithContext(v.T.Context(), method, target, strings.NewReader(body))
	expect.NoError(v.T, err)
	req.Header.Set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ":")
		req.Header.Set(name, strings.TrimSpace(value))
	}
	transport := &http.Transport{
		DisableKeepAlives: true, DisableCompression: true,
		DialContext: func(context.Context, string, string) (net.Conn, error) { return v.Connect(v.Web) },
	}
	response, err := transport.RoundTrip(req)
	expect.NoError(v.T, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	expect.NoError(v.T, err)
	return Reply{t: v.T, request: method + " " + path, Status: response.StatusCode, Header: response.Header, Body: string(data)}
}

// Browse is a GET.
func (v Visitor) Browse(path string, headers ...string) Reply {
	v.T.Helper()
	return v.HTTP(http.MethodGet, path, "", headers...)
}

// Form holds the fields of a form.
type Form map[string]string

// Post sends a form.
func (v Visitor) Post(path string, form Form, headers ...string) Reply {
	v.T.Helper()
	values := url.Values{}
	for name, value := range form {
		values.Set(name, value)
	}
	return v.HTTP(http.MethodPost, path, values.Encode(), append(headers, "Content-Type: application/x-www-form-urlencoded")...)
}

// With checks that an HTTP header holds the parts.
func (r Reply) With(name string, parts ...string) Reply {
	r.t.Helper()
	expect.Text(r.t, name+": "+r.Header.Get(name), parts...)
	return r
}

// Without checks that an HTTP header is absent.
func (r Reply) Without(name string) Reply {
	r.t.Helper()
	expect.Equal(r.t, name+" for "+r.request, r.Header.Get(name), "")
	return r
}

// Cookie returns the header that sends back the cookie which the reply sets.
func (r Reply) Cookie() string {
	cookie, _, _ := strings.Cut(r.Header.Get("Set-Cookie"), ";")
	return "Cookie: " + cookie
}
