package web_test

import (
	"io"
	"net"
	"net/http"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/server/web"
)

// single is a listener with one connection.
type single struct {
	net.Listener
	accept func() (net.Conn, error)
}

func (l *single) Accept() (net.Conn, error) {
	defer func() { l.accept = func() (net.Conn, error) { return nil, net.ErrClosed } }()
	return l.accept()
}

func (*single) Close() error { return nil }

func TestWhatStandsStillIsClosed(t *testing.T) {
	for sent, want := range map[string]time.Duration{
		"GET / HTTP/1.1\r\n": 10 * time.Second, "GET / HTTP/1.1\r\nHost: a\r\n\r\n": time.Minute,
		"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n": time.Minute,
	} {
		synctest.Test(t, func(t *testing.T) {
			client, server := net.Pipe()
			_ = web.NewServer(http.NotFoundHandler()).Serve(&single{accept: func() (net.Conn, error) { return server, nil }})
			start := time.Now()
			_, err := io.WriteString(client, sent)
			expect.NoError(t, err)
			_, _ = io.Copy(io.Discard, client)
			expect.Equal(t, sent, time.Since(start), want)
			time.Sleep(time.Second) // net/http lingers
		})
	}
}

func TestFewUploadsAreReadBeforeTheirToken(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	for i, visitor := range []string{"127.0.0.2", "127.0.0.3"} {
		const halfAnUpload = "POST /do/upload HTTP/1.1\r\nHost: a\r\nUser-Agent: a\r\nContent-Length: 999\r\n" +
			"Content-Type: multipart/form-data; boundary=b\r\n\r\n" +
			"--b\r\nContent-Disposition: form-data; name=file; filename=a.png\r\n\r\nhalf"
		conn, err := c.From(visitor).After(halfAnUpload).Connect(c.Web)
		expect.NoError(t, err)
		defer conn.Close()
		expect.Eventually(t, "it is being read", func() bool {
			staged, _ := filepath.Glob(c.Path("wiki/.daphnis/stage-*"))
			return len(staged) > i
		})
		upload(c.From(visitor), "file:b.png", "x", "token", capsuletest.Token).Is(503)
	}
	upload(c.From("127.0.0.4"), "file:b.png", "x", "token", capsuletest.Token).Is(503)
	upload(c.From("127.0.0.4"), "token", capsuletest.Token, "file:b.png", "x").Is(200)
}
