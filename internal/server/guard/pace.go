package guard

import (
	"errors"
	"io"
	"net/http"
	"sync"
	"time"
)

// A body or a reply may take any time, and a program may pause for as long as it
// likes. Only a visitor that stands still for stepTimeout is cut off.
const stepTimeout = time.Minute

var errVisitorsBody = errors.New("the visitor's body broke off")

// pacedBody can be read after its request has been answered, since the transport
// reads it in a goroutine of its own. It must then leave the connection alone.
type pacedBody struct {
	io.ReadCloser

	mu      sync.Mutex
	control *http.ResponseController // nil after end
}

func (b *pacedBody) Read(p []byte) (int, error) {
	b.setDeadline(time.Now().Add(stepTimeout))
	n, err := b.ReadCloser.Read(p)
	b.setDeadline(time.Time{})
	if err != nil && !errors.Is(err, io.EOF) {
		err = errVisitorsBody
	}
	return n, err
}

func (b *pacedBody) setDeadline(t time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.control != nil {
		_ = b.control.SetReadDeadline(t)
	}
}

// end leaves a deadline for what net/http still reads of the body.
func (b *pacedBody) end() {
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.control.SetReadDeadline(time.Now().Add(stepTimeout))
	b.control = nil
}

type pacedWriter struct {
	http.ResponseWriter
	control *http.ResponseController
}

// newPacedWriter lifts the server's limit on the time of a whole reply.
func newPacedWriter(w http.ResponseWriter) pacedWriter {
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Time{})
	return pacedWriter{w, control}
}

// Unwrap lets a WebSocket take the connection over.
func (w pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w pacedWriter) Write(p []byte) (int, error) {
	defer w.step()()
	return w.ResponseWriter.Write(p)
}

// FlushError is what http.ResponseController calls.
func (w pacedWriter) FlushError() error {
	defer w.step()()
	return w.control.Flush()
}

// step sets a deadline until end is called. Under HTTP/2, one that passes ends the stream even while nothing is written.
func (w pacedWriter) step() (end func()) {
	w.allowLastWrite()
	return func() { _ = w.control.SetWriteDeadline(time.Time{}) }
}

// allowLastWrite limits what net/http writes after the handler.
func (w pacedWriter) allowLastWrite() { _ = w.control.SetWriteDeadline(time.Now().Add(stepTimeout)) }
