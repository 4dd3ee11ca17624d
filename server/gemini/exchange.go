package gemini

import (
	"bytes"
	"crypto/tls"
	"errors"
	"io"
	"math"
	"net"
	"time"

	"daphnis/server/internal/crash"
)

const (
	// Closing a socket with unread input resets it, and the client loses what
	// it has not yet received. So after a refused upload, a malformed line or
	// a reply too long for one flight, the server reads on within these limits.
	lingerAbove = 12 << 10
	lingerBytes = 128 << 20
	lingerIdle  = 5 * time.Second
	lingerTotal = time.Minute

	// maxGreeting bounds the handshake and the request together. Package tls
	// would hold 256 KiB of certificates for each client.
	maxGreeting = 32 << 10
)

// ErrShortBody is the error of an upload that ends or stalls before its size.
var ErrShortBody = errors.New("the upload is shorter than its size")

// exchange is one connection's request and reply. A worker reuses it, and its
// buffers, for one connection after another.
type exchange struct {
	line  [MaxURL + len("\r\n")]byte
	wire  *corkedConn
	reply response
}

func (x *exchange) serve(s *Server, c net.Conn, config *tls.Config) {
	defer c.Close()
	defer crash.Recover(s.Log, nil)
	timeouts := DefaultTimeouts()
	if s.Timeouts != nil {
		timeouts = s.Timeouts()
	}
	// Behind a proxy this waits for the PROXY header, which has its own deadline.
	remote, _ := c.RemoteAddr().(*net.TCPAddr)
	if c.SetDeadline(time.Now().Add(timeouts.Request)) != nil {
		return
	}
	if x.wire == nil || x.wire.uncorked { // one that was handed off may still be in use
		x.wire = new(corkedConn)
	}
	*x.wire = corkedConn{Conn: c, pending: x.wire.pending[:0], allowance: maxGreeting}
	conn := tls.Server(x.wire, config)
	x.reply = response{conn: conn, wire: x.wire, idle: timeouts.Idle, buf: x.reply.buf[:0]}

	line, rest, err := x.readLine(conn)
	if err != nil {
		_ = x.wire.flush() // a TLS alert, if there is one
		return
	}
	s.setBusy(c, true)
	x.wire.allowance = math.MaxInt64
	if s.HTTP != nil && isHTTP(line) {
		if len(line) < len(x.line) {
			line += "\r\n"
		}
		if x.wire.flush() == nil {
			x.wire.uncorked = true
			s.HTTP.pass(conn, c, line+string(rest))
		}
		return
	}

	r := ParseRequest(line)
	r.RemoteAddr = remote.AddrPort().Addr().Unmap()
	if chain := conn.ConnectionState().PeerCertificates; len(chain) > 0 {
		r.Certificate = chain[0]
	}
	var body uploadBody
	if r.Upload != nil {
		body = uploadBody{io.MultiReader(bytes.NewReader(rest), conn), c, timeouts.Idle, r.Upload.Size}
		r.Upload.Body = &body
	}
	x.handle(s, r)

	sent := x.reply.finish()
	mayHaveMore := r.Err != nil || r.Upload != nil || len(rest) > 0
	if sent && (mayHaveMore || x.reply.sent > lingerAbove) {
		s.setBusy(c, false)
		linger(c, body.left > 0)
	}
}

// readLine reads up to CRLF, or one byte more than a URL may have. A bare LF
// ends nothing (Gemini 0.24, "Requests"), so that client meets the timeout.
func (x *exchange) readLine(conn io.Reader) (line string, rest []byte, err error) {
	for n := 0; n < len(x.line); {
		read, err := conn.Read(x.line[n:])
		n += read
		if line, rest, found := bytes.Cut(x.line[:n], []byte("\r\n")); found {
			return string(line), rest, nil
		}
		if err != nil {
			return "", nil, err
		}
	}
	return string(x.line[:]), nil, nil
}

func (x *exchange) handle(s *Server, r *Request) {
	defer crash.Recover(s.Log, func() {
		if x.reply.status != 0 {
			x.reply.Abort()
		}
		x.reply.WriteHeader(StatusTemporaryFailure, "The server failed; its log says why")
	})
	s.Handler.ServeGemini(&x.reply, r)
	if r.Err != nil {
		x.reply.WriteHeader(r.Err.Status, r.Err.Message)
	}
	x.reply.WriteHeader(StatusNotFound, "Not found")
}

// linger ends our side and discards input, undecrypted, until the client ends its own.
func linger(c net.Conn, uploading bool) {
	if half, ok := c.(interface{ CloseWrite() error }); ok {
		_ = half.CloseWrite()
	}
	idle := time.Second
	if uploading {
		idle = lingerIdle
	}
	const step = 32 << 10
	end := time.Now().Add(lingerTotal)
	for left := lingerBytes; left > 0 && time.Now().Before(end); left -= step {
		_ = c.SetReadDeadline(time.Now().Add(idle))
		if _, err := io.CopyN(io.Discard, c, step); err != nil {
			return
		}
	}
}

// uploadBody reads exactly the announced size, with a deadline that follows progress.
type uploadBody struct {
	source io.Reader
	conn   net.Conn
	idle   time.Duration
	left   int64
}

func (b *uploadBody) Read(p []byte) (int, error) {
	if b.left == 0 {
		return 0, io.EOF
	}
	_ = b.conn.SetDeadline(time.Now().Add(b.idle))
	n, err := b.source.Read(p[:min(int64(len(p)), b.left)])
	b.left -= int64(n)
	if err != nil && b.left > 0 {
		return n, ErrShortBody // not err, whose text holds the visitor's address
	}
	return n, nil
}
