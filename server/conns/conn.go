package conns

import (
	"bufio"
	"container/list"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// proxyTimeout is how long a proxy may take to send its header.
const proxyTimeout = 5 * time.Second

// Conn is a connection in a Pool.
type Conn struct {
	net.Conn
	pool     *Pool
	proxy    *proxied // nil for a direct connection
	answered atomic.Bool

	// Guarded by pool.mu.
	stage   stage
	since   time.Time // when it reached that stage
	place   *list.Element
	visitor netip.Prefix
	closed  bool
}

// proxied is the state of a connection that starts with a PROXY header. The
// header is read on first use, so that a slow proxy does not hold up Accept.
type proxied struct {
	once   sync.Once
	reader *bufio.Reader
	remote net.Addr
}

func (c *Conn) readHeader() {
	p := c.proxy
	p.reader = bufio.NewReaderSize(c.Conn, 512)
	p.remote = c.Conn.RemoteAddr()
	_ = c.SetReadDeadline(time.Now().Add(proxyTimeout))
	source, err := readProxyHeader(p.reader)
	_ = c.SetReadDeadline(time.Time{})
	if source != nil {
		p.remote = source
	} else if err != nil && !errors.Is(err, errSilent) {
		c.pool.refusedHeader()
	}
	if err != nil || !c.pool.screen(c, addrOf(p.remote)) {
		p.reader = nil
		_ = c.Close()
	}
}

// RemoteAddr returns the visitor's address: behind a proxy, the one it reports.
func (c *Conn) RemoteAddr() net.Addr {
	if c.proxy == nil {
		return c.Conn.RemoteAddr()
	}
	c.proxy.once.Do(c.readHeader)
	return c.proxy.remote
}

func (c *Conn) Read(p []byte) (int, error) {
	if c.proxy == nil {
		return c.Conn.Read(p)
	}
	c.proxy.once.Do(c.readHeader)
	if c.proxy.reader == nil {
		return 0, net.ErrClosed
	}
	return c.proxy.reader.Read(p)
}

func (c *Conn) Write(p []byte) (int, error) {
	if !c.answered.Swap(true) {
		c.pool.move(c, waiting)
	}
	return c.Conn.Write(p)
}

// CloseWrite ends the sending side.
func (c *Conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// Close closes the connection and frees its place.
func (c *Conn) Close() error {
	c.pool.remove(c)
	return c.Conn.Close()
}

// SetBusy tells c's pool whether c is serving a request. It looks through TLS,
// and through whatever else has a NetConn method.
func SetBusy(c net.Conn, serving bool) {
	type wrapper interface{ NetConn() net.Conn }
	for outer, ok := c.(wrapper); ok; outer, ok = c.(wrapper) {
		c = outer.NetConn()
	}
	if c, ok := c.(*Conn); ok && serving {
		c.answered.Store(true)
		c.pool.move(c, busy)
	} else if ok && c.answered.Load() {
		c.pool.move(c, waiting)
	}
}

func addrOf(a net.Addr) netip.Addr {
	tcp, _ := a.(*net.TCPAddr)
	return tcp.AddrPort().Addr().Unmap().WithZone("")
}
