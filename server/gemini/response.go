package gemini

import (
	"crypto/tls"
	"errors"
	"net"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
)

// recordSize is the most that one TLS record carries (RFC 8446, section 5.1).
const recordSize = 16 << 10

// ErrClientGone is the error of a write to a client that left or stopped
// reading. It stands in for the socket's error, whose text holds an address.
var ErrClientGone = errors.New("the client is gone")

// response is the server's ResponseWriter. It fills whole TLS records.
type response struct {
	conn   *tls.Conn
	wire   *corkedConn
	idle   time.Duration
	buf    []byte
	status Status
	sent   int64
	broken bool
}

func (w *response) WriteHeader(status Status, meta string) {
	if w.status != 0 {
		return
	}
	w.status = status
	meta = textfile.Truncate(strings.TrimSpace(textfile.OneLine(meta)), MaxMeta)
	switch {
	case meta == "" && status == StatusSuccess:
		meta = "text/gemini"
	case meta == "":
		meta = "No details"
	}
	w.buf = strconv.AppendInt(w.buf, int64(status), 10)
	w.buf = append(append(append(w.buf, ' '), meta...), "\r\n"...)
}

func (w *response) Write(p []byte) (int, error) {
	w.WriteHeader(StatusSuccess, "")
	if w.status.Class() != StatusSuccess {
		return 0, errors.New("gemini: only a success has a body")
	}
	for written := 0; !w.broken; w.send(false) {
		n := min(len(p)-written, recordSize-len(w.buf))
		w.buf = append(w.buf, p[written:written+n]...)
		written += n
		if written == len(p) {
			return written, nil
		}
	}
	return 0, ErrClientGone
}

func (w *response) Abort() {
	w.send(false)
	w.broken = true
}

// Flush sends what has been written, without waiting for a record to fill.
func (w *response) Flush() { w.send(false) }

// Cut closes the connection. It may be called from any goroutine while the handler runs.
func (w *response) Cut() { _ = w.wire.Close() }

// finish sends the rest with close_notify, and reports whether all went out.
func (w *response) finish() bool {
	w.send(true)
	return !w.broken
}

func (w *response) send(last bool) {
	if w.broken {
		return
	}
	_, err := w.conn.Write(w.buf)
	w.sent += int64(len(w.buf))
	w.buf = w.buf[:0]
	if err == nil && last {
		err = w.conn.CloseWrite()
	}
	if err == nil {
		err = w.wire.Conn.SetWriteDeadline(time.Now().Add(w.idle))
	}
	w.broken = err != nil || w.wire.flush() != nil
}

// corkedConn holds back what TLS writes until it is flushed or TLS waits for
// the peer, so that a reply and its close_notify leave in one system call.
type corkedConn struct {
	net.Conn
	pending   []byte
	allowance int64 // how much more may be read
	uncorked  bool  // it only passes calls on
}

func (c *corkedConn) Write(p []byte) (int, error) {
	if c.uncorked {
		return c.Conn.Write(p)
	}
	c.pending = append(c.pending, p...)
	return len(p), nil
}

func (c *corkedConn) Read(p []byte) (int, error) {
	if err := c.flush(); err != nil {
		return 0, err
	}
	if c.allowance <= 0 {
		return 0, errors.New("the handshake is too long")
	}
	n, err := c.Conn.Read(p[:min(int64(len(p)), c.allowance)])
	c.allowance -= int64(n)
	return n, err
}

// SetWriteDeadline ignores crypto/tls, which expires the deadline as soon as
// it has written close_notify; here that is before it has been sent.
func (c *corkedConn) SetWriteDeadline(t time.Time) error {
	if c.uncorked {
		return c.Conn.SetWriteDeadline(t)
	}
	return nil
}

func (c *corkedConn) flush() error {
	if len(c.pending) == 0 {
		return nil
	}
	_, err := c.Conn.Write(c.pending)
	c.pending = c.pending[:0]
	return err
}
