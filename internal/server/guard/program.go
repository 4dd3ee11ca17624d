package guard

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

const (
	dialTimeout = 10 * time.Second
	// replyTimeout is how long a program may work before its reply begins.
	replyTimeout = 10 * time.Minute
	// placeLife is how long a reply that has begun keeps its place among the costly views. After that, its reader sets the pace.
	placeLife = 5 * time.Second
	// flushEvery is how long a part of a slow reply is held, if its length is known. A stream's is sent at once.
	flushEvery = 100 * time.Millisecond
	// maxForm is the largest form that the rules read.
	maxForm = 16 << 10

	maxIdle  = 64
	idleLife = time.Minute
)

// Entry is one program in the config.
type Entry struct {
	Host   string
	To     string // as CheckAddress accepts it
	Preset string
	Own    Rules
}

// CheckAddress accepts "http://HOST:PORT" and "unix:PATH".
func CheckAddress(to string) (string, error) {
	to = strings.TrimSuffix(to, "/")
	if path, ok := strings.CutPrefix(to, "unix:"); ok && path != "" {
		return to, nil
	}
	u, err := url.Parse(to)
	if err != nil || u.Hostname() == "" || to != "http://"+u.Host {
		return "", fmt.Errorf(`%q is not like "http://127.0.0.1:8080" or "unix:/run/app.sock"; it takes no path`, to)
	}
	return to, nil
}

// Dial connects to the program.
func (e Entry) Dial(ctx context.Context) (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialTimeout}
	if path, ok := strings.CutPrefix(e.To, "unix:"); ok {
		return dialer.DialContext(ctx, "unix", path)
	}
	address := strings.TrimPrefix(e.To, "http://")
	if _, _, err := net.SplitHostPort(address); err != nil {
		address += ":80"
	}
	return dialer.DialContext(ctx, "tcp", address)
}

// Rules returns the preset's and the entry's own.
func (e Entry) Rules() (*Rules, error) {
	var preset Preset
	var err error
	if e.Preset != "" {
		preset, err = FindPreset(e.Preset)
	}
	return &Rules{
		Costly: append(preset.Costly, e.Own.Costly...),
		Open:   append(preset.Open, e.Own.Open...),
		Plain:  append(preset.Plain, e.Own.Plain...),
	}, err
}

// Program is a visit.Site. It is safe for concurrent use.
type Program struct {
	entry     Entry
	rules     *Rules
	log       *slog.Logger
	transport *http.Transport
	quiet     *log.Logger
	buffers   buffers
	isDown    atomic.Bool
}

// New returns the site of an entry.
func New(e Entry, logger *slog.Logger) (*Program, error) {
	rules, err := e.Rules()
	transport := &http.Transport{
		DialContext:           func(ctx context.Context, _, _ string) (net.Conn, error) { return e.Dial(ctx) },
		DisableCompression:    true,
		MaxIdleConnsPerHost:   maxIdle,
		IdleConnTimeout:       idleLife,
		ResponseHeaderTimeout: replyTimeout,
		ExpectContinueTimeout: time.Second,
	}
	return &Program{entry: e, rules: rules, log: logger, transport: transport, quiet: log.New(io.Discard, "", 0)}, err
}

// CloseIdle lets go of the connections that no request uses.
func (p *Program) CloseIdle() { p.transport.CloseIdleConnections() }

// Describe implements visit.Site.
func (p *Program) Describe(r *visit.Request) visit.Description {
	in := r.Web.Request
	request := Request{Method: in.Method, Target: r.Verbatim, Form: peekForm(in), Header: in.Header}
	facts, logged := p.rules.Describe(p.entry.Host, &request, r.Web.Cause, r.Web.Headers.Referrer)
	return visit.Description{
		Site:        p.entry.Host,
		Facts:       facts,
		Logged:      logged,
		NeedsPlace:  facts.Target.Suspicious(),
		AsksInPlace: true,
	}
}

// peekForm returns a small form, and leaves the body whole.
func peekForm(in *http.Request) string {
	isForm := strings.Contains(strings.ToLower(in.Header.Get("Content-Type")), "x-www-form-urlencoded")
	if !isForm || in.ContentLength == 0 || in.ContentLength > maxForm {
		return ""
	}
	start, err := io.ReadAll(io.LimitReader(in.Body, maxForm+1))
	in.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(start), in.Body), in.Body}
	if err != nil || len(start) > maxForm {
		return ""
	}
	return string(start)
}

// Serve implements visit.Site. It writes the program's reply itself.
func (p *Program) Serve(r *visit.Request) (visit.Reply, error) {
	var failure error
	var leaving *time.Timer
	out := newPacedWriter(r.Web.Writer)
	defer out.allowLastWrite()
	in := r.Web.Request
	if in.ContentLength != 0 {
		_ = out.control.EnableFullDuplex() // HTTP/2 has it anyway
		body := &pacedBody{ReadCloser: in.Body, control: out.control}
		defer body.end()
		in = in.WithContext(in.Context())
		in.Body = body
	}
	proxy := httputil.ReverseProxy{
		Transport: p.transport, BufferPool: &p.buffers, ErrorLog: p.quiet, // its lines can name visitors
		FlushInterval: flushEvery,
		Rewrite:       func(x *httputil.ProxyRequest) { rewrite(x, r) },
		ErrorHandler:  func(_ http.ResponseWriter, _ *http.Request, err error) { failure = err },
		ModifyResponse: func(*http.Response) error {
			p.noteUp()
			out.Header()["Content-Type"] = nil // or net/http would guess one
			if r.LeavePlace != nil {
				leaving = time.AfterFunc(placeLife, r.LeavePlace)
			}
			return nil
		},
	}
	proxy.ServeHTTP(out, in)
	if leaving != nil {
		leaving.Stop()
	}
	if failure == nil {
		return visit.Reply{Status: gemini.StatusSuccess, Sent: true}, nil
	}
	if r.Context.Err() == nil && !errors.Is(failure, errVisitorsBody) {
		p.noteDown(failure)
	}
	refusal := gemini.Errorf(gemini.StatusTemporaryFailure, "The program behind this address does not answer; try again later")
	return visit.Reply{}, visit.WithFault(refusal, visit.BadGateway)
}

// noteDown logs once. Only the error of connecting is sure to quote nothing of a request.
func (p *Program) noteDown(err error) {
	if p.isDown.Swap(true) {
		return
	}
	cause := "it gave no valid reply"
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
		cause = dial.Error()
	}
	p.log.Error("a guarded program does not answer", "host", p.entry.Host, "problem", cause)
}

func (p *Program) noteUp() {
	if p.isDown.Load() && p.isDown.Swap(false) {
		p.log.Info("a guarded program answers again", "host", p.entry.Host)
	}
}

type buffer [32 << 10]byte

// buffers is an httputil.BufferPool.
type buffers struct{ pool sync.Pool }

func (b *buffers) Get() []byte {
	if kept, ok := b.pool.Get().(*buffer); ok {
		return kept[:]
	}
	return new(buffer)[:]
}

func (b *buffers) Put(used []byte) { b.pool.Put((*buffer)(used)) }
