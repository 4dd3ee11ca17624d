package gemini

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"
)

// Timeouts bound how long a client may hold a connection.
type Timeouts struct {
	Request time.Duration // for the handshake and the request line together
	Idle    time.Duration // for each step of progress in a body, in either direction
}

// DefaultTimeouts returns the timeouts of a Server that sets none.
func DefaultTimeouts() Timeouts { return Timeouts{Request: 10 * time.Second, Idle: 30 * time.Second} }

// Server serves Gemini and Titan. Set its fields before the first Serve.
type Server struct {
	Handler        Handler
	GetCertificate func(*tls.ClientHelloInfo) (*tls.Certificate, error)
	Log            *slog.Logger

	// Timeouts, if set, is asked once for each connection.
	Timeouts func() Timeouts
	// Busy, if set, learns when a connection's request has arrived (true)
	// and when it has been answered but the connection lingers (false).
	Busy func(c net.Conn, busy bool)

	// HTTP, if set, gets the connections of web browsers.
	HTTP *Handoff

	mu        sync.Mutex
	closed    bool
	listeners []net.Listener
	conns     map[net.Conn]bool // true once the request has arrived
	active    sync.WaitGroup
}

// Serve answers connections from l, a plain TCP listener, until l fails or
// Shutdown is called; then it returns nil. Limits on connections, and retries
// of failed accepts, are the listener's job.
func (s *Server) Serve(l net.Listener) error {
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return l.Close()
	}
	s.listeners = append(s.listeners, l)
	if s.conns == nil {
		s.conns = map[net.Conn]bool{}
	}
	s.mu.Unlock()

	config := &tls.Config{
		MinVersion:     tls.VersionTLS12,
		GetCertificate: s.GetCertificate,
		ClientAuth:     tls.RequestClientCert,
		// Small first records help a browser draw early; here they only cost.
		DynamicRecordSizingDisabled: true,
	}
	pool := workers{serve: func(x *exchange, c net.Conn) {
		x.serve(s, c, config)
		s.untrack(c)
	}}
	defer pool.stop()
	for {
		c, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		if !s.track(c) {
			return c.Close()
		}
		pool.hand(c)
	}
}

func (s *Server) track(c net.Conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.conns[c] = false
		s.active.Add(1)
	}
	return !s.closed
}

func (s *Server) setBusy(c net.Conn, busy bool) {
	s.mu.Lock()
	s.conns[c] = true
	s.mu.Unlock()
	if s.Busy != nil {
		s.Busy(c, busy)
	}
}

func (s *Server) untrack(c net.Conn) {
	s.mu.Lock()
	delete(s.conns, c)
	s.mu.Unlock()
	s.active.Done()
}

// shutdownGrace is how long Shutdown waits for a request that is on its way.
const shutdownGrace = time.Second

// Shutdown stops accepting and waits for requests in flight. Connections that
// stay silent are closed after a moment, and the rest when ctx ends.
func (s *Server) Shutdown(ctx context.Context) error {
	s.mu.Lock()
	s.closed = true
	for _, l := range s.listeners {
		_ = l.Close()
	}
	s.mu.Unlock()

	silent := time.AfterFunc(shutdownGrace, func() { s.closeConns(false) })
	defer silent.Stop()
	stop := context.AfterFunc(ctx, func() { s.closeConns(true) })
	s.active.Wait()
	if !stop() {
		return ctx.Err()
	}
	return nil
}

func (s *Server) closeConns(busyToo bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c, busy := range s.conns {
		if busyToo || !busy {
			_ = c.Close()
		}
	}
}
