package gemini_test

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server/gemini"
)

// serve runs a handler on l until the test ends.
func serve(t *testing.T, l net.Listener, handler gemini.HandlerFunc) (*gemini.Server, *fixture.Log) {
	cert := capsuletest.Identity(t)
	log := new(fixture.Log)
	s := &gemini.Server{
		Handler: handler, Log: slog.New(slog.NewTextHandler(log, nil)),
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return cert, nil },
	}
	done := make(chan error)
	go func() { done <- s.Serve(l) }()
	t.Cleanup(func() { expect.NoError(t, errors.Join(s.Shutdown(context.Background()), <-done)) })
	return s, log
}

func onLoopback(t *testing.T, handler gemini.HandlerFunc) (capsuletest.Visitor, *fixture.Log) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	_, log := serve(t, l, handler)
	return capsuletest.Visitor{T: t, Gemini: l.Addr().(*net.TCPAddr).AddrPort()}, log
}

func TestHeaderIsMadeToFit(t *testing.T) {
	v, _ := onLoopback(t, func(w gemini.ResponseWriter, r *gemini.Request) {
		if r.Path == "/long" {
			r.Query = "x" + strings.Repeat("é", 2000)
		}
		w.WriteHeader(gemini.StatusNotFound, r.Query)
		_, _ = io.WriteString(w, "a failure has no body")
	})
	expect.Equal(t, "an empty meta", v.Get("/").Is(51).Meta, "No details")
	expect.Equal(t, "a line break", v.Get("/?a%0D%0A20%20b%1B").Meta, "a  20 b\ufffd")
	expect.Equal(t, "a long meta", v.Get("/long").Meta, "x"+strings.Repeat("é", 511))
}

func TestBodiesOfEverySizeArriveWhole(t *testing.T) {
	const header, record = len("20 text/gemini\r\n"), 16 << 10
	sizes := make(chan int, 1)
	v, _ := onLoopback(t, func(w gemini.ResponseWriter, _ *gemini.Request) {
		_, _ = io.WriteString(w, strings.Repeat("x", <-sizes))
	})
	for _, size := range []int{0, 1, record - header - 1, record - header, record - header + 1, 2*record - header, 1 << 20} {
		sizes <- size
		expect.Equal(t, "size", len(v.Get("/").Is(20).Body), size)
	}
}

func TestFailuresCostOneRequest(t *testing.T) {
	v, log := onLoopback(t, func(w gemini.ResponseWriter, r *gemini.Request) {
		if r.Path != "/early" {
			_, _ = io.WriteString(w, "half")
		}
		switch r.Path {
		case "/early", "/late":
			panic("about " + r.Query)
		case "/abort":
			w.Abort()
		}
	})

	v.Get("/early?private").Is(40)
	for _, path := range []string{"/late", "/abort"} {
		r, err := v.Try(v.Request(path))
		if r.Body != "half" || err == nil {
			t.Errorf("%s looks whole: %v, %v", path, r, err)
		}
		response, err := new(gemini.Client).Do(t.Context(), "gemini://"+v.Gemini.String()+path, nil)
		expect.NoError(t, err)
		if _, err := io.ReadAll(response.Body); !errors.Is(err, gemini.ErrCutShort) {
			t.Errorf("our own client reads %s with %v", path, err)
		}
		expect.NoError(t, response.Body.Close())
	}

	v.Get("/").Exactly("half")
	expect.Text(t, log.String(), "panic while serving")
	expect.NoText(t, log.String(), "private")
}

// pipes is a listener in memory, for tests on a fake clock.
type pipes chan net.Conn

type pipe struct{ net.Conn }

func (pipe) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)} }
func (p pipes) Addr() net.Addr    { return &net.TCPAddr{} }
func (p pipes) Close() error {
	close(p)
	return nil
}

func (p pipes) Accept() (net.Conn, error) {
	if c, ok := <-p; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) dial(t *testing.T) net.Conn {
	near, far := net.Pipe()
	p <- pipe{far}
	t.Cleanup(func() { _ = near.Close() })
	return near
}

// onceCloser lets Shutdown run twice.
type onceCloser struct {
	pipes
	closed bool
}

func (l *onceCloser) Close() error {
	if l.closed {
		return nil
	}
	l.closed = true
	return l.pipes.Close()
}

func inMemory(t *testing.T, handler gemini.HandlerFunc) (*gemini.Server, pipes) {
	p := make(pipes)
	s, _ := serve(t, &onceCloser{pipes: p}, handler)
	return s, p
}

func send(t *testing.T, p pipes, data string) *capsuletest.Conn {
	c := capsuletest.Visitor{}.Secure(p.dial(t))
	_, err := io.WriteString(c, data)
	expect.NoError(t, err)
	return c
}

func TestUnfinishedRequestsAreClosedAtTheTimeout(t *testing.T) {
	for name, open := range map[string]func(*testing.T, pipes) io.Reader{
		"silence": func(t *testing.T, p pipes) io.Reader { return p.dial(t) },
		"bare LF": func(t *testing.T, p pipes) io.Reader { return send(t, p, "gemini://h/\n") },
		"a trickle": func(t *testing.T, p pipes) io.Reader {
			c := send(t, p, "g")
			for range 9 {
				time.Sleep(time.Second)
				_, _ = io.WriteString(c, "x")
			}
			return c
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			_, p := inMemory(t, func(gemini.ResponseWriter, *gemini.Request) { t.Error(name, "reached the handler") })
			start := time.Now()
			reply, _ := io.ReadAll(open(t, p))
			expect.Equal(t, name, string(reply), "")
			expect.Equal(t, name, time.Since(start), gemini.DefaultTimeouts().Request)
		})
	}
}

func TestDownloadDeadlineFollowsProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size = 1 << 20
		result := make(chan error, 1)
		_, p := inMemory(t, func(w gemini.ResponseWriter, _ *gemini.Request) {
			_, err := w.Write(make([]byte, size))
			result <- err
		})
		slow := send(t, p, "gemini://h/\r\n")
		total := int64(0)
		for err := error(nil); err == nil; time.Sleep(10 * time.Second) {
			var n int64
			n, err = io.CopyN(io.Discard, slow, 16<<10)
			total += n
		}
		expect.Equal(t, "bytes read over ten minutes", total, int64(size+len("20 text/gemini\r\n")))
		expect.NoError(t, <-result)

		start := time.Now()
		send(t, p, "gemini://h/\r\n")
		expect.Equal(t, "a reader that stopped", <-result, gemini.ErrClientGone)
		expect.Equal(t, "is given up after", time.Since(start), gemini.DefaultTimeouts().Idle)
	})
}

func TestUploadDeadlineFollowsProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, p := inMemory(t, func(w gemini.ResponseWriter, r *gemini.Request) {
			body, err := io.ReadAll(r.Upload.Body)
			if errors.Is(err, gemini.ErrShortBody) {
				w.WriteHeader(gemini.StatusBadRequest, "short")
			}
			_, _ = w.Write(body)
		})
		c := send(t, p, "titan://h/a;size=6\r\na")
		for range 4 {
			time.Sleep(20 * time.Second)
			_, _ = io.WriteString(c, "b")
		}
		r, err := c.Exchange(t, "c")
		expect.NoError(t, err)
		r.Exactly("abbbbc")

		r, err = capsuletest.Visitor{}.Secure(p.dial(t)).Exchange(t, "titan://h/a;size=6\r\nabc")
		expect.NoError(t, err)
		r.Is(59, "short")
	})
}

func TestShutdownWaitsForRequestsButNotForSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, p := inMemory(t, func(w gemini.ResponseWriter, _ *gemini.Request) {
			time.Sleep(5 * time.Second)
			_, _ = io.WriteString(w, "done")
		})
		p.dial(t)
		busy := send(t, p, "gemini://h/\r\n")
		start := time.Now()
		stopped := make(chan error)
		synctest.Wait()
		go func() { stopped <- s.Shutdown(t.Context()) }()
		reply, err := io.ReadAll(busy)
		expect.NoError(t, errors.Join(err, <-stopped))
		expect.Equal(t, "the reply", string(reply), "20 text/gemini\r\ndone")
		expect.Equal(t, "the wait", time.Since(start), 5*time.Second)
	})
}

func TestShutdownGivesUpWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, p := inMemory(t, func(w gemini.ResponseWriter, _ *gemini.Request) { _, _ = w.Write(make([]byte, 1<<20)) })
		send(t, p, "gemini://h/\r\n")
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		start := time.Now()
		expect.Equal(t, "the result", s.Shutdown(ctx), context.DeadlineExceeded)
		expect.Equal(t, "the wait", time.Since(start), 3*time.Second)
	})
}
