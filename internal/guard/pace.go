package guard

import (
	"errors"
	"io"
	"net/http"
	"time"
)

// A body or a reply may take any time, and a program may pause for as long as it
// likes. Only a visitor that stands still for stepTimeout is cut off.
const stepTimeout = time.Minute

var errVisitorsBody = errors.New("the visitor's body broke off")

type pacedBody struct {
	io.ReadCloser
	control *http.ResponseController
}

func (b pacedBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(stepTimeout))
	n, err := b.ReadCloser.Read(p)
	_ = b.control.SetReadDeadline(time.Time{})
	if err != nil && !errors.Is(err, io.EOF) {
		err = errVisitorsBody
	}
	return n, err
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
