package scripts

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/share"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

const (
	// statusFailed is Gemini's "CGI error".
	statusFailed gemini.Status = 42
	// placePatience is how long a request waits for a place.
	placePatience = 2 * time.Second
	// chunk fills a TLS record.
	chunk = 16 << 10
)

// output is what a script or an SCGI server prints.
type output interface {
	io.Reader
	// wait waits for the program to end, and returns how it failed.
	wait() error
	// stop ends the program, and any Read or wait.
	stop()
}

// run is one request to a program.
type run struct {
	*Runner
	r       *visit.Request
	program *Program
	target  target

	ctx    context.Context // ends with the time limit, the request or the server
	output output
}

// serve leaves all tidying to the request's Release, which comes whether or not the body is sent.
func (x *run) serve(v variables) (visit.Reply, error) {
	place := &share.Claim{Pool: x.places, Visitor: bump.VisitorOf(x.r.Addr)}
	if !place.Grow(x.r.Context, 1, placePatience) {
		return visit.Reply{}, gemini.Errorf(gemini.StatusUnavailable,
			"The programs are busy, perhaps with your own earlier requests; try again in a moment")
	}
	defer x.r.Afterwards(place.Release) // after the program has ended
	if err := x.start(v); err != nil {
		return x.failed(err)
	}

	body := bufio.NewReaderSize(x.output, chunk)
	h, err := readHeader(body)
	if errors.Is(err, errSilent) {
		if exit := x.output.wait(); exit != nil {
			err = fmt.Errorf("%w: %w", err, exit)
		}
	}
	if err != nil {
		return x.failed(err)
	}
	reply := visit.Reply{Status: h.status, Meta: h.meta}
	if h.status == gemini.StatusSuccess {
		reply.Stream = func(w io.Writer) error { return x.stream(w, body) }
		return reply, nil
	}
	// A script may print its redirect first, and save afterwards.
	if err := x.finish(io.Discard, body); err != nil {
		return x.failed(err)
	}
	return reply, nil
}

func (x *run) start(v variables) (err error) {
	tooLong := fmt.Errorf("it took longer than %s", units.Duration(x.program.Timeout))
	ctx, cancel := context.WithTimeoutCause(x.r.Context, x.program.Timeout, tooLong)
	x.ctx = ctx
	x.r.Afterwards(cancel)

	var stderr excerpt
	switch {
	case x.program.CGI == "":
		x.output, err = startSCGI(ctx, x.program, v)
	case x.program.Stderr == "":
		x.output, err = startCGI(x.target.file, v, nil)
	default:
		x.output, err = startCGI(x.target.file, v, &stderr)
	}
	if err != nil {
		return err
	}
	stopped := make(chan struct{})
	context.AfterFunc(ctx, func() {
		x.output.stop()
		close(stopped)
	})
	x.r.Afterwards(func() {
		<-stopped
		_ = x.output.wait() // a failure has been reported, or is our own doing
		x.keep(&stderr)
	})
	return nil
}

func (x *run) keep(stderr *excerpt) {
	x.stderrFiles.Lock()
	defer x.stderrFiles.Unlock()
	if err := stderr.appendTo(x.program.Stderr, x.target.name, x.r.Time); err != nil {
		x.Log.Error("cannot keep a program's errors", "error", err)
	}
}

// finish copies the rest of the output, and waits for the program's end.
func (x *run) finish(w io.Writer, body *bufio.Reader) error {
	if _, err := io.CopyBuffer(w, struct{ io.Reader }{body}, x.r.Buffer(chunk)[:chunk]); err != nil {
		return err
	}
	return x.output.wait()
}

// stream sends output as it comes. The time limit holds for a visitor that
// reads slowly too, or it could keep a place for as long as it liked.
func (x *run) stream(w io.Writer, body *bufio.Reader) error {
	if cut := x.r.Memory.Cut; cut != nil {
		done := make(chan struct{})
		spare := context.AfterFunc(x.ctx, func() {
			cut()
			close(done)
		})
		defer func() {
			if !spare() {
				<-done // the connection must not be touched after the handler
			}
		}()
	}
	visitor := flushing{w}
	if body.Buffered() == 0 {
		visitor.flush()
	}
	if err := x.finish(visitor, body); err != nil {
		return fmt.Errorf("the program %s: %w", x.target.name, x.cause(err))
	}
	return nil
}

// cause prefers the time limit to the closed pipe that it leads to.
func (x *run) cause(err error) error {
	if x.ctx.Err() != nil {
		return context.Cause(x.ctx)
	}
	return err
}

func (x *run) failed(err error) (visit.Reply, error) {
	return x.failure(x.target.name, x.cause(err))
}

// failure tells the log why, and the visitor only that.
func (s *Runner) failure(name string, err error) (visit.Reply, error) {
	s.Log.Error("a program failed", "program", name, "error", err)
	return visit.Reply{}, gemini.Errorf(statusFailed, "The program failed; the server's log says why")
}

// flushing sends each write at once.
type flushing struct{ w io.Writer }

func (f flushing) Write(p []byte) (int, error) {
	defer f.flush()
	return f.w.Write(p)
}

func (f flushing) flush() {
	if w, ok := f.w.(interface{ Flush() }); ok {
		w.Flush()
	}
}
