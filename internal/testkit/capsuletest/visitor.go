package capsuletest

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// Visitor is a client at one address. Its methods return changed copies.
type Visitor struct {
	T           testing.TB
	Gemini, Web netip.AddrPort

	source, host, preamble string
	identity               *tls.Certificate
}

// From visits from another loopback address.
func (v Visitor) From(source string) Visitor {
	v.T.Helper()
	probe, err := net.ListenPacket("udp", source+":0")
	if err != nil {
		suite.Skip(v.T, "this system's loopback lacks the address "+source)
	}
	expect.NoError(v.T, probe.Close())
	v.source = source
	return v
}

// As visits with a client certificate.
func (v Visitor) As(identity *tls.Certificate) Visitor {
	v.identity = identity
	return v
}

// At asks for another host than localhost.
func (v Visitor) At(host string) Visitor {
	v.host = host
	return v
}

// After sends a preamble, such as a PROXY header, before anything else.
func (v Visitor) After(preamble string) Visitor {
	v.preamble = preamble
	return v
}

// Host returns the host and port that Gemini URLs name.
func (v Visitor) Host() string {
	return net.JoinHostPort(cmp.Or(v.host, "localhost"), strconv.Itoa(int(v.Gemini.Port())))
}

// Connect opens a TCP connection.
func (v Visitor) Connect(to netip.AddrPort) (net.Conn, error) {
	dialer := net.Dialer{Timeout: expect.Patience, KeepAlive: -1}
	if v.source != "" {
		dialer.LocalAddr = &net.TCPAddr{IP: net.ParseIP(v.source)}
	}
	c, err := dialer.Dial("tcp", to.String())
	if err == nil {
		_ = c.SetDeadline(time.Now().Add(expect.Patience))
	}
	if err == nil && v.preamble != "" {
		_, err = io.WriteString(c, v.preamble)
	}
	return c, err
}

// Conn is a TLS connection that knows how it ended.
type Conn struct {
	*tls.Conn
	wire *wire
}

// wire notes the end of the TCP stream, which TLS never reads after close_notify.
type wire struct {
	net.Conn
	ended bool
}

func (w *wire) Read(p []byte) (int, error) {
	n, err := w.Conn.Read(p)
	w.ended = w.ended || err != nil
	return n, err
}

// Secure starts TLS on a connection.
func (v Visitor) Secure(c net.Conn) *Conn {
	config := &tls.Config{ServerName: cmp.Or(v.host, "localhost"), InsecureSkipVerify: true}
	// The tests make thousands of handshakes, and this is the cheapest. With DAPHNIS_TEST_ALL they use Go's default.
	config.CurvePreferences = suite.Sample([]tls.CurveID{tls.CurveP256}, nil)
	if v.identity != nil {
		config.Certificates = []tls.Certificate{*v.identity}
	}
	w := &wire{Conn: c}
	return &Conn{tls.Client(w, config), w}
}

// Dial makes a Gemini connection that is closed when the test ends.
func (v Visitor) Dial() *Conn {
	v.T.Helper()
	raw, err := v.Connect(v.Gemini)
	expect.NoError(v.T, err)
	v.T.Cleanup(func() { _ = raw.Close() })
	c := v.Secure(raw)
	expect.NoError(v.T, c.Handshake())
	return c
}

// Exchange sends data and reads to the end. It fails unless the reply has the
// form that the specification demands of every reply.
func (c *Conn) Exchange(t testing.TB, data string) (Reply, error) {
	if _, err := io.WriteString(c, data); err != nil {
		return Reply{}, err
	}

	all, err := io.ReadAll(c)
	header, body, _ := strings.Cut(string(all), "\r\n")
	code, meta, _ := strings.Cut(header, " ")
	status, _ := strconv.Atoi(code)
	r := Reply{t: t, request: data, Status: status, Meta: meta, Body: body}

	switch {
	case err != nil:
		return r, err
	case c.wire.ended:
		return r, fmt.Errorf("no close_notify after %.80q", all)
	case len(code) != 2 || status < 10:
		return r, fmt.Errorf("malformed status in %.80q", all)
	case len(header) == len(all) || !isMeta(meta):
		return r, fmt.Errorf("malformed header %.80q", all)
	case status/10 != 2 && body != "":
		return r, fmt.Errorf("a body after %q", header)
	}
	return r, nil
}

// isMeta reports whether text may follow a status.
func isMeta(text string) bool {
	const spaces = " \t\f"
	if text == "" || len(text) > 1024 {
		return false
	}
	return !strings.ContainsAny(text[:1], spaces) && !strings.ContainsAny(text, "\r\n")
}

// Try is Send for requests that may fail, and for other goroutines.
func (v Visitor) Try(data string) (Reply, error) {
	raw, err := v.Connect(v.Gemini)
	if err != nil {
		return Reply{}, err
	}
	defer raw.Close()
	return v.Secure(raw).Exchange(v.T, data)
}

// Send sends raw bytes.
func (v Visitor) Send(data string) Reply {
	v.T.Helper()
	r, err := v.Try(data)
	if err != nil {
		v.T.Fatalf("%.80q: %v", data, err)
	}
	return r
}

// Request returns the request for a path, as it is.
func (v Visitor) Request(path string) string { return "gemini://" + v.Host() + path + "\r\n" }

// Upload returns the Titan request that sends body. The path may end in parameters.
func (v Visitor) Upload(path, body string) string {
	return fmt.Sprintf("titan://%s%s;size=%d\r\n%s", v.Host(), path, len(body), body)
}

// Get requests a path.
func (v Visitor) Get(path string) Reply {
	v.T.Helper()
	return v.Send(v.Request(path))
}

// Put uploads by Titan.
func (v Visitor) Put(path, body string) Reply {
	v.T.Helper()
	return v.Send(v.Upload(path, body))
}

// Save uploads with Token, and fails the test unless that succeeds.
func (v Visitor) Save(path string, bodies ...string) {
	v.T.Helper()
	for _, body := range bodies {
		v.Put(path+";token="+Token, body).Is(30)
	}
}

// Await waits until the header or body at path holds text.
func (v Visitor) Await(path, text string) {
	v.T.Helper()
	shows := func() bool { return strings.Contains(v.Get(path).String(), text) }
	expect.Eventually(v.T, fmt.Sprintf("%s shows %q", path, text), shows)
}

// Follow requests a path and follows redirects. It returns where they ended.
func (v Visitor) Follow(path string) (string, Reply) {
	v.T.Helper()
	for range 6 {
		r := v.Get(path)
		if r.Status/10 != 3 {
			return path, r
		}
		path = strings.TrimPrefix(r.Meta, "gemini://"+v.Host())
	}
	v.T.Fatalf("the redirects never end; the latest is to %s", path)
	return "", Reply{}
}

// Converse is a person who follows a link and types each answer at a prompt.
func (v Visitor) Converse(path string, answers ...string) Reply {
	v.T.Helper()
	path, r := v.Follow(path)
	for _, answer := range answers {
		if r.Status/10 != 1 {
			v.T.Fatalf("%s: want a prompt for %q, got %.500s", path, answer, r)
		}
		path, _, _ = strings.Cut(path, "?")
		path, r = v.Follow(path + "?" + url.PathEscape(answer))
	}
	return r
}
