package gemini

import (
	"crypto/tls"
	"io"
	"net"
	"strings"
	"sync"
)

// isHTTP reports whether a line starts like an HTTP request: a method, a space and a slash.
func isHTTP(line string) bool {
	method, target, _ := strings.Cut(line, " ")
	isMethod := method != "" && !strings.ContainsFunc(method, func(r rune) bool { return r < 'A' || r > 'Z' })
	return isMethod && strings.HasPrefix(target, "/")
}

// Handoff is a listener for the connections on which a client speaks HTTP
// inside TLS. They are past the handshake.
type Handoff struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

// NewHandoff returns a listener to give to a Server and to an HTTP server.
func NewHandoff() *Handoff { return &Handoff{conns: make(chan net.Conn), closed: make(chan struct{})} }

// Accept implements net.Listener.
func (h *Handoff) Accept() (net.Conn, error) {
	select {
	case c := <-h.conns:
		return c, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

// Close implements net.Listener.
func (h *Handoff) Close() error {
	h.once.Do(func() { close(h.closed) })
	return nil
}

// Addr implements net.Listener. A Handoff has no address of its own.
func (h *Handoff) Addr() net.Addr { return new(net.TCPAddr) }

// pass returns once the connection has been closed. Its first bytes are read already.
func (h *Handoff) pass(conn *tls.Conn, raw net.Conn, first string) {
	c := &handedConn{Conn: conn, raw: raw, reader: io.MultiReader(strings.NewReader(first), conn), done: make(chan struct{})}
	select {
	case h.conns <- c:
		<-c.done
	case <-h.closed:
	}
}

type handedConn struct {
	net.Conn
	raw    net.Conn
	reader io.Reader
	done   chan struct{}
	once   sync.Once
}

func (c *handedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// NetConn returns the connection that the Server accepted.
func (c *handedConn) NetConn() net.Conn { return c.raw }

func (c *handedConn) Close() error {
	defer c.once.Do(func() { close(c.done) })
	return c.Conn.Close()
}
