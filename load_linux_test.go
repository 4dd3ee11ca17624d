package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// loaded is a server under load. When the test ends, it must be back where it began.
type loaded struct {
	*capsuletest.Process
	dir   string
	admin capsuletest.Visitor
	// slack is how many more bytes may be in use afterwards. The runtime keeps
	// some for good, such as a record for each goroutine of the most it ever had.
	slack int
}

type usage struct{ Connections, Goroutines, Memory, Tracked, Descriptors int }

// spareWorkers wait for the next connection.
const spareWorkers = 16

func underLoad(t *testing.T, settings string) *loaded {
	dir := newCapsule(t, capsuletest.WebOn+settings)
	l := &loaded{Process: serve(t, dir), dir: dir, slack: 6e6}
	l.admin = l.As(capsuletest.Load(t, filepath.Join(dir, "state/admin")))

	before := l.usage()
	t.Cleanup(func() {
		var after usage
		var err error
		defer func() { t.Logf("before %+v, after %+v", before, after) }()
		expect.Eventually(t, "all is given back", func() bool {
			after, err = l.tryUsage() // fails while the load is still draining
			if err != nil {
				return false
			}
			closed := after.Connections <= before.Connections && after.Descriptors <= before.Descriptors
			ended := after.Goroutines <= before.Goroutines+spareWorkers
			freed := after.Memory <= before.Memory+l.slack
			return closed && ended && freed
		})
	})
	return l
}

func (l *loaded) tryUsage() (u usage, err error) {
	reply, err := l.admin.Try(l.Request("/do/speed-bump/debug"))
	descriptors, dirErr := os.ReadDir(fmt.Sprintf("/proc/%d/fd", l.Cmd.Process.Pid))
	u.Descriptors = len(descriptors)
	err = errors.Join(err, dirErr, json.Unmarshal([]byte(reply.Body), &u))
	return u, err
}

func (l *loaded) usage() usage {
	l.T.Helper()
	u, err := l.tryUsage()
	expect.NoError(l.T, err)
	return u
}

// read has the n-th reader, who is on no allow list, fetch a page at both doors.
func (l *loaded) read(n int) {
	l.T.Helper()
	reader := l.From(fmt.Sprintf("127.0.%d.%d", 1+n/250, 1+n%250))
	reader.Get("/page/A").Is(20, "a page")
	reader.Browse("/page/A").Is(200, "a page")
}

// hold opens connections that never finish a request, silent or trickling, at
// the Gemini door or at both. Readers come in between, and after meanwhile.
func (l *loaded) hold(count int, webToo bool, meanwhile func()) {
	var limit unix.Rlimit
	expect.NoError(l.T, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
	if limit.Max < 20_000 {
		suite.Skip(l.T, "this system allows fewer than 20,000 open files")
	}

	var trickling []net.Conn
	for i := range count {
		door := l.Gemini
		start := []string{"", "\x16\x03\x01\x10\x00"}[i%2] // a TLS record of 4096 bytes
		if webToo && i%4 >= 2 {
			door = l.Web
			start = []string{"", "GET /"}[i%2]
		}
		c, err := l.From(capsuletest.Address(i)).After(start).Connect(door)
		expect.NoError(l.T, err)
		defer c.Close()
		if start != "" {
			trickling = append(trickling, c)
		}
		if i%(count/10) == 0 {
			l.read(i * 10 / count)
		}
	}

	meanwhile()
	for round := range 5 {
		for _, c := range trickling {
			_, _ = io.WriteString(c, "x") // it may have been pushed out
		}
		l.read(10 + round)
	}
}

func TestReaderAmong10000IdleConnections(t *testing.T) {
	suite.Slow(t)
	t.Run("that push each other out", func(t *testing.T) {
		l := underLoad(t, "")
		l.hold(10_000, true, func() { expect.Equal(t, "within max_connections", l.usage().Connections <= 1024, true) })
	})
	t.Run("that the server keeps", func(t *testing.T) {
		l := underLoad(t, "server.max_connections = 20000\nserver.request_timeout = '5m'")
		l.slack += 10_000 * 1000
		accepted := func(n int) {
			expect.Eventually(t, "all are accepted", func() bool { return l.usage().Connections > n })
		}
		// In two halves, or the silent ones would overflow the kernel's queue and never arrive.
		l.hold(5000, false, func() {
			accepted(5000)
			l.hold(5000, false, func() { accepted(9900) }) // with 20,000 descriptors, the server keeps a few less
		})
	})
}

func TestSlowReaderOutlastsAFloodOfSilence(t *testing.T) {
	suite.Slow(t)
	l := underLoad(t, "server.max_connections = 100\nserver.request_timeout = '5m'")
	reader := l.From("127.0.0.2").Dial()
	l.hold(1000, true, func() {
		reply, err := reader.Exchange(t, l.Request("/page/A"))
		expect.NoError(t, err)
		reply.Is(20, "a page")
	})
}

func TestOneVisitorCannotTakeAllConnections(t *testing.T) {
	l := underLoad(t, "server.connections_per_visitor = 3\nserver.request_timeout = '5m'")
	greedy := l.From("127.0.0.2")
	held := []*capsuletest.Conn{greedy.Dial(), greedy.Dial(), greedy.Dial()}
	_, err := greedy.Try(greedy.Request("/"))
	expect.Error(t, err)
	l.read(0)
	for _, c := range held {
		reply, err := c.Exchange(t, greedy.Request("/"))
		expect.NoError(t, err)
		reply.Is(20)
	}
}

func TestReaderWhenDescriptorsRunOut(t *testing.T) {
	suite.Slow(t)
	// The server fits its limits to those that it starts with, so they are lowered behind its back.
	l := underLoad(t, "")
	expect.NoError(t, unix.Prlimit(l.Cmd.Process.Pid, unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: 100, Max: 100}, nil))
	l.hold(1000, true, func() { expect.Equal(t, "connections were closed", l.usage().Connections < 100, true) })
}

func TestReaderWhile100000AddressesArrive(t *testing.T) {
	suite.Slow(t)
	const addresses, senders = 100_000, 4
	l := underLoad(t, "bump.block = '1h'")
	crawler := l.From("127.0.0.2")
	crawler.Get("/do/speed-bump/trap").Is(44)

	for batch := range 20 {
		var all sync.WaitGroup
		for sender := range senders {
			all.Go(func() {
				for i := batch*addresses/20 + sender; i < (batch+1)*addresses/20 && !t.Failed(); i += senders {
					if err := knock(l.Visitor, i); err != nil {
						t.Error(err)
					}
				}
			})
		}
		l.read(batch)
		all.Wait()
	}

	full := l.usage()
	expect.Equal(t, "visitors", full.Tracked, addresses)
	expect.Equal(t, fmt.Sprint(full.Memory, " bytes are under 40 MB"), full.Memory < 40e6, true)
	crawler.Get("/").Is(44)
	// Visitors are remembered for a day, unless the admin says otherwise.
	l.admin.Converse("/do/speed-bump/reset", "yes").Is(20)
}

// knock uses the web door, where a request costs no handshake.
func knock(v capsuletest.Visitor, n int) error {
	c, err := v.From(capsuletest.Address(n)).After("GET /do HTTP/1.0\r\nUser-Agent: x\r\n\r\n").Connect(v.Web)
	if err != nil {
		return err
	}
	defer c.Close()
	reply, err := io.ReadAll(c)
	if err == nil && !strings.HasPrefix(string(reply), "HTTP/1.0 301") {
		err = fmt.Errorf("address %d got %.40q", n, reply)
	}
	return err
}

func TestReaderDuring100Reloads(t *testing.T) {
	suite.Slow(t)
	l := underLoad(t, "")

	var done atomic.Bool
	var readers sync.WaitGroup
	defer readers.Wait()
	defer done.Store(true)
	for range 2 {
		readers.Go(func() {
			for left := 100_000; left > 0 && !done.Load(); left-- {
				if r, err := l.Try(l.Request("/page/A")); err != nil || r.Status != 20 {
					t.Errorf("a reader got %v, %v", r, err)
					return
				}
			}
		})
	}

	for i := range 100 {
		settings := fmt.Sprintf("wiki.title = 'Take %d.'\nwiki.spaces = ['s%d']\nbump.requests = %d", i, i%3, 30+i)
		fixture.Files{"next.toml": capsuletest.Config(capsuletest.WebOn + settings)}.Write(t, l.dir)
		expect.NoError(t, os.Rename(filepath.Join(l.dir, "next.toml"), filepath.Join(l.dir, "config.toml")))
		expect.NoError(t, l.Cmd.Process.Signal(unix.SIGHUP))
		l.Await("/", fmt.Sprintf("# Take %d.", i))
		l.read(i)
	}
}
