package gemini

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"
)

// clientIdle is how long a Client waits for any progress.
const clientIdle = 30 * time.Second

// Client makes single Gemini and Titan requests.
type Client struct {
	// Identity is the client certificate, or nil.
	Identity *tls.Certificate
	// Trust decides about the server's certificate. Gemini servers sign their
	// own, so there is no other check; nil accepts any.
	Trust func(hostport string, cert *x509.Certificate) error
	// Dial, if set, replaces the TCP dialer.
	Dial func(ctx context.Context, hostport string) (net.Conn, error)
}

// Response is a server's reply. The caller closes Body, which fails with
// ErrCutShort if the server did not end it properly.
type Response struct {
	Status Status
	Meta   string
	Body   io.ReadCloser
}

// ErrCutShort reports a body that ended without close_notify.
var ErrCutShort = errors.New("the reply was cut short")

// Do sends url and, for Titan, the body, and reads the reply's header.
func (c *Client) Do(ctx context.Context, url string, body io.Reader) (*Response, error) {
	r := ParseRequest(url)
	if r.Err != nil {
		return nil, fmt.Errorf("bad URL: %w", r.Err)
	}
	if r.Port == 0 {
		r.Port = DefaultPort
	}
	hostport := Authority(r.Host, r.Port)
	raw, err := c.dial(ctx, hostport)
	if err != nil {
		return nil, err
	}
	wire := &patientConn{Conn: raw}
	conn := tls.Client(wire, c.tlsConfig(r.Host, hostport))
	stop := context.AfterFunc(ctx, func() { _ = raw.Close() })
	reply := &replyBody{Reader: bufio.NewReader(conn), wire: wire, stop: stop}
	if _, err := io.WriteString(conn, url+"\r\n"); err != nil {
		_ = reply.Close()
		return nil, err
	}
	var sendErr error
	if body != nil {
		// A server that refuses may stop reading; its reply then says more than this error.
		_, sendErr = io.Copy(conn, body)
	}
	status, meta, err := readHeader(reply.Reader)
	if err != nil {
		_ = reply.Close()
		return nil, errors.Join(sendErr, err)
	}
	return &Response{status, meta, reply}, nil
}

func (c *Client) dial(ctx context.Context, hostport string) (net.Conn, error) {
	if c.Dial != nil {
		return c.Dial(ctx, hostport)
	}
	return (&net.Dialer{Timeout: clientIdle}).DialContext(ctx, "tcp", hostport)
}

func (c *Client) tlsConfig(host, hostport string) *tls.Config {
	config := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12, InsecureSkipVerify: true}
	if c.Trust != nil {
		config.VerifyConnection = func(s tls.ConnectionState) error { return c.Trust(hostport, s.PeerCertificates[0]) }
	}
	if c.Identity != nil {
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return c.Identity, nil }
	}
	return config
}

func readHeader(r *bufio.Reader) (Status, string, error) {
	line, err := r.ReadSlice('\n')
	if err != nil {
		return 0, "", fmt.Errorf("no reply: %w", err)
	}
	code, meta, _ := strings.Cut(strings.TrimRight(string(line), "\r\n"), " ")
	status, err := strconv.Atoi(code)
	isStatus := err == nil && len(code) == 2
	if !isStatus || !isKnownClass(status) || len(meta) > MaxMeta {
		return 0, "", errors.New("the reply is not Gemini")
	}
	return Status(status), meta, nil
}

// patientConn renews its deadline on every call, and notes the end of the
// stream: crypto/tls reports a bare TCP close between records as a clean EOF.
type patientConn struct {
	net.Conn
	ended bool
}

func (c *patientConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(clientIdle))
	n, err := c.Conn.Read(p)
	c.ended = c.ended || err != nil
	return n, err
}

func (c *patientConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(clientIdle))
	return c.Conn.Write(p)
}

type replyBody struct {
	Reader *bufio.Reader
	wire   *patientConn
	stop   func() bool
}

func (b *replyBody) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if err != nil && b.wire.ended {
		err = ErrCutShort
	}
	return n, err
}

func (b *replyBody) Close() error {
	b.stop()
	return b.wire.Close()
}

func isKnownClass(status int) bool { return 10 <= status && status <= 69 }
