package autotls

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
)

const (
	requestTimeout = 30 * time.Second
	maxReply       = 1 << 20
	maxDetail      = 300 // of the CA's words
)

func newTransport(roots *x509.CertPool) http.RoundTripper {
	return &http.Transport{
		Proxy:           http.ProxyFromEnvironment,
		TLSClientConfig: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		IdleConnTimeout: 10 * time.Second,
	}
}

// backoff repeats a request only for a stale nonce, which is the one status 400
// that package acme asks about, and twice for a server's error. By default it
// would go on for minutes, even against a rate limit.
func backoff(tries int, _ *http.Request, reply *http.Response) time.Duration {
	switch {
	case reply.StatusCode == http.StatusBadRequest && tries <= 10:
		return 50 * time.Millisecond
	case reply.StatusCode >= http.StatusInternalServerError && tries <= 2:
		return time.Second
	}
	return 0
}

// setback is something that went wrong on the way to a certificate.
type setback struct {
	text    string
	refusal bool // the CA was reached, and said no
}

// witness is the way to the CA. It notes the causes that autocert drops, and ends with ctx.
type witness struct {
	ctx  context.Context
	next http.RoundTripper
	note func(setback)
}

func (w witness) RoundTrip(r *http.Request) (*http.Response, error) {
	reply, body, err := w.fetch(r)
	if err != nil {
		w.note(setback{text: fmt.Sprintf("cannot reach %s: %v", r.URL.Host, err)})
		return nil, err
	}
	for _, s := range setbacksIn(reply.StatusCode, body) {
		w.note(s)
	}
	reply.Body = io.NopCloser(bytes.NewReader(body))
	return reply, nil
}

func (w witness) fetch(r *http.Request) (*http.Response, []byte, error) {
	ctx, cancel := context.WithTimeout(w.ctx, requestTimeout)
	defer cancel()
	reply, err := w.next.RoundTrip(r.WithContext(ctx))
	if err != nil {
		return nil, nil, err
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(io.LimitReader(reply.Body, maxReply))
	return reply, body, err
}

// problem is an ACME error (RFC 8555, section 6.7).
type problem struct{ Type, Detail string }

func setbacksIn(status int, body []byte) (found []setback) {
	var reply struct {
		problem
		Error      *problem // of an order, or of a single challenge
		Challenges []struct {
			Type  string
			Error *problem
		}
	}
	_ = json.Unmarshal(body, &reply) // certificates and some errors are not JSON
	add := func(what, detail string) {
		text := strings.TrimSuffix(what+": "+textfile.Shorten(detail, maxDetail), ": ")
		found = append(found, setback{text: text, refusal: status < http.StatusInternalServerError})
	}
	if status >= http.StatusBadRequest && !strings.HasSuffix(reply.Type, ":badNonce") {
		add(fmt.Sprint("the CA answered with status ", status), reply.Detail)
	}
	if reply.Error != nil {
		add("the CA refused", reply.Error.Detail)
	}
	for _, c := range reply.Challenges {
		if c.Error != nil {
			add("the CA's check "+c.Type+" failed", c.Error.Detail)
		}
	}
	return found
}
