package traffic

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/route"
)

// Log stands between the server and the engine, and writes down what passes, in
// the order in which the engine hears it. A nil Log, or one without a file,
// only passes things on. It is safe for concurrent use.
type Log struct {
	disguise disguise
	errors   *slog.Logger
	on       atomic.Bool

	mu          sync.Mutex
	file        *os.File
	size, limit int64
	now         time.Time
	failing     bool
}

// New returns a log without a file.
func New(secret certs.Secret, errors *slog.Logger) *Log {
	return &Log{disguise: newDisguise(secret), errors: errors}
}

// Open opens a file for Use, or returns nil for "".
func Open(path string) (*os.File, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot open bump.log: %w", err)
	}
	return f, nil
}

// Use closes the old file and writes to f, which may be nil. When f has half of
// limit bytes it becomes NAME.1, so the two together stay within the limit.
func (l *Log) Use(f *os.File, limit int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		_ = l.file.Close() // every write has been checked
	}
	l.file = f
	l.limit = limit
	l.size = 0
	if info, err := f.Stat(); err == nil {
		l.size = info.Size()
	}
	l.on.Store(f != nil)
}

// record runs do, which tells the engine, and writes the line that it returns.
func (l *Log) record(t time.Time, do func(time.Time) Line) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t = t.Truncate(time.Millisecond)
	if t.After(l.now) {
		l.now = t
	}

	line := do(l.now)
	line.Time = l.now
	line.Addr = l.disguise.address(line.Addr)
	line.Pass.ID = l.disguise.pass(line.Pass.ID)

	err := l.writeLocked(line.String() + "\n")
	if err != nil && !l.failing { // once, not for every request
		l.errors.Error("cannot write bump.log", "error", err)
	}
	l.failing = err != nil
}

func (l *Log) writeLocked(line string) error {
	if l.file == nil {
		return nil
	}
	if l.size+int64(len(line)) > l.limit/2 {
		if err := l.rotateLocked(); err != nil {
			return err
		}
	}
	n, err := l.file.WriteString(line)
	l.size += int64(n)
	return err
}

// rotateLocked makes the file NAME.1, and starts a new one.
func (l *Log) rotateLocked() error {
	name := l.file.Name()
	err := os.Rename(name, name+".1")
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	next, err := Open(name)
	if err != nil {
		return err
	}

	_ = l.file.Close() // every write has been checked
	l.file = next
	l.size = 0
	return nil
}

func (l *Log) off() bool { return l == nil || !l.on.Load() }

// Asked is a request as it was made.
type Asked struct {
	Path, Input string
	How         bump.Method
	Route       route.Match
	From        Referrer

	// A request to a guarded program has these instead, besides How.
	Site        string
	View        View
	FromAddress string
}

// Decide is Engine.Decide.
func (l *Log) Decide(e *bump.Engine, t time.Time, r bump.Request, asked Asked) (d bump.Decision) {
	if l.off() {
		return e.Decide(t, r)
	}

	line := l.lineOf(r, asked)
	// The lists of addresses cannot be applied to a pseudonym.
	line.Trusted = r.Trusted || e.Exempt(r.Addr)
	addr := r.Addr.Unmap().WithZone("") // as the engine takes it
	if slices.ContainsFunc(e.Settings().Deny, func(p netip.Prefix) bool { return p.Contains(addr) }) {
		line.Refusal = bump.RuleDenyList
	}
	l.record(t, func(t time.Time) Line {
		d = e.Decide(t, r)
		line.Result = d.Verdict.String()
		return line
	})
	return d
}

// lineOf describes a request, with its URL and its Referer disguised.
func (l *Log) lineOf(r bump.Request, asked Asked) Line {
	line := Line{Event: requests()[asked.How], URL: l.disguise.url(asked.Path, asked.Input, asked.Route), Request: r}
	if from := asked.From; from.Path != "" {
		line.From = l.disguise.url(from.Path, from.Input, from.Route)
	}
	if asked.Site != "" { // any part of a program's address may be a secret
		line.Site = asked.Site
		line.Kind = asked.View.Kind
		line.URL = "/" + l.disguise.text(asked.View.Address)
		if asked.FromAddress != "" {
			line.From = "/" + l.disguise.text(asked.FromAddress)
		}
	}
	return line
}

// Answer is Engine.Answer.
func (l *Log) Answer(e *bump.Engine, t time.Time, addr netip.Addr, p bump.Pass, right bool) (o bump.Outcome) {
	if l.off() {
		return e.Answer(t, addr, p, right)
	}
	line := Line{Event: Wrong, Request: bump.Request{Addr: addr, Pass: p}}
	if right {
		line.Event = Right
	}
	l.record(t, func(t time.Time) Line {
		o = e.Answer(t, addr, p, right)
		return line
	})
	return o
}

// Note writes down what an admin or the server did; the network may be zero.
func (l *Log) Note(t time.Time, event Event, network netip.Prefix, length time.Duration) {
	if l.off() {
		return
	}
	if !network.IsValid() {
		network = netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	network = bump.Widen(network)
	line := Line{Event: event, Request: bump.Request{Addr: network.Addr()}, Bits: network.Bits(), Length: length}
	l.record(t, func(time.Time) Line { return line })
}
