package web

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync/atomic"
)

// maxHeaderLines bounds what net/http makes of a request's 16 KiB of headers:
// as thousands of tiny ones they would take twenty times that.
const maxHeaderLines = 128

// Counted returns l with a limit on the number of header lines. The server's
// ConnState must call Track.
func Counted(l net.Listener) net.Listener { return countedListener{l} }

type countedListener struct{ net.Listener }

func (l countedListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &countedConn{Conn: c}, nil
}

type countedConn struct {
	net.Conn
	lines   atomic.Int32 // of the header so far; -1 after its end
	midLine bool
}

// Track follows a connection's state.
func Track(c net.Conn, state http.ConnState) {
	if c, ok := c.(*countedConn); ok && state == http.StateIdle {
		c.lines.Store(0)
	}
}

func (c *countedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	lines := c.lines.Load()
	if lines < 0 {
		return n, err
	}
	for _, b := range p[:n] {
		if b == '\n' && !c.midLine && lines > 0 {
			lines = -1
			break
		}
		if b == '\n' && c.midLine {
			lines++
		}
		c.midLine = b != '\n' && (c.midLine || b != '\r')
	}
	c.lines.Store(lines)
	if lines > maxHeaderLines {
		return 0, errors.New("too many header lines")
	}
	return n, err
}

// NetConn returns the connection inside.
func (c *countedConn) NetConn() net.Conn { return c.Conn }

// CloseWrite lets net/http end a reply before it closes a connection with unread input.
func (c *countedConn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

type secureKey struct{}

// Secure is the ConnContext of a server whose connections have been through TLS already.
func Secure(ctx context.Context, _ net.Conn) context.Context {
	return context.WithValue(ctx, secureKey{}, true)
}
