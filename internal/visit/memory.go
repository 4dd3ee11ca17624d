package visit

import (
	"io"
	"time"

	"daphnis/internal/share"
	"daphnis/server/gemini"
)

const (
	// Small is how much memory a request may use without asking.
	Small = 32 << 10
	// memoryPatience outlasts the time after which a stalled transfer makes room.
	memoryPatience = 3 * time.Second
	// RetryBusy is how long a request that finds no room is told to wait.
	RetryBusy = 5 * time.Second
	// step is how much of a transfer counts as progress.
	step = 16 << 10
)

// ErrBusy refuses a request for which there is no room just now.
var ErrBusy error = &gemini.Error{Status: gemini.StatusUnavailable, Message: "The server is busy; try again in a moment"}

// Buffer returns room for n bytes that nothing may keep beyond the reply. It
// comes from Scratch while that lasts, so that a usual page makes no garbage.
func (r *Request) Buffer(n int) (buf []byte) {
	if n > len(r.Scratch) {
		return make([]byte, 0, n)
	}
	buf = r.Scratch[:0:n]
	r.Scratch = r.Scratch[n:]
	return buf
}

// Reserve asks for n bytes in all, out of what every request together may use.
// An editor who gets none goes ahead all the same, so that no text is lost.
func (r *Request) Reserve(n int64) error {
	if n <= Small || r.Memory.Grow(r.Context, n, memoryPatience) || r.Editor != nil {
		return nil
	}
	return ErrBusy
}

// ReserveToShow asks for what it takes to read a text and show it at r's door.
// As HTML, and then packed, it can grow most.
func (r *Request) ReserveToShow(size int64) error {
	if size <= Small/2 {
		return nil
	}
	if r.Web != nil {
		return r.Reserve(12 * size)
	}
	return r.Reserve(3 * size)
}

// Keep holds just the n bytes of a reply that is ready to be sent. It cannot wait
// for them, since they are in use already.
func (r *Request) Keep(n int) error {
	r.Memory.Shrink(int64(n))
	if n <= Small || r.Memory.Grow(r.Context, int64(n), 0) || r.Editor != nil {
		return nil
	}
	return ErrBusy
}

// Hold has Release give back a further claim.
func (r *Request) Hold(c *share.Claim) { r.held = append(r.held, c) }

// Afterwards has Release call f.
func (r *Request) Afterwards(f func()) { r.afterwards = append(r.afterwards, f) }

// Release is for the door, once the reply has been sent.
func (r *Request) Release() {
	r.Memory.Release()
	for _, c := range r.held {
		c.Release()
	}
	for _, f := range r.afterwards {
		f()
	}
	r.afterwards = nil
}

// Paced returns w, which now tells r's claims of each step of progress.
func (r *Request) Paced(w io.Writer) io.Writer {
	if r.Memory.Size() == 0 && r.held == nil {
		return w
	}
	return pacedWriter{r, w}
}

type pacedWriter struct {
	r *Request
	w io.Writer
}

func (p pacedWriter) Write(data []byte) (written int, err error) {
	for written < len(data) && err == nil {
		p.r.Memory.Moving()
		for _, c := range p.r.held {
			c.Moving()
		}
		var n int
		n, err = p.w.Write(data[written:min(written+step, len(data))])
		written += n
	}
	return written, err
}
