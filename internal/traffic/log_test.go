package traffic_test

import (
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/traffic"
)

const roomy = 1 << 20

func noon() time.Time { return time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC) }

// recorder is a log with its file and an engine.
type recorder struct {
	*traffic.Log
	t      *testing.T
	file   string
	engine *bump.Engine
	paths  bump.Paths
	errors strings.Builder
}

func newRecorder(t *testing.T, secret certs.Secret, limit int64) *recorder {
	r := &recorder{t: t, file: filepath.Join(t.TempDir(), "bump.log"), engine: bump.New(bump.Defaults())}
	r.paths = bump.DefaultPaths()
	r.paths.Spaces = []string{"club"}
	r.Log = traffic.New(secret, slog.New(slog.NewTextHandler(&r.errors, nil)))

	r.reopen(limit)
	t.Cleanup(func() { r.Use(nil, 0) })
	return r
}

func (r *recorder) reopen(limit int64) {
	r.t.Helper()
	f, err := traffic.Open(r.file)
	expect.NoError(r.t, err)
	r.Use(f, limit)
}

func (r *recorder) get(address, url string) bump.Decision {
	path, input, _ := strings.Cut(url, "?")
	request := bump.Request{Addr: netip.MustParseAddr(address), Target: r.paths.Describe(path, input, bump.GeminiGet)}
	return r.Decide(r.engine, noon(), request, traffic.Asked{Path: path, Input: input, Route: r.paths.Route(path)})
}

// read returns the file with a suffix, or "" if there is none.
func (r *recorder) read(suffix string) string {
	data, _ := os.ReadFile(r.file + suffix)
	return string(data)
}

// lines returns the older file's and then the newer one's.
func (r *recorder) lines() (lines []traffic.Line) {
	r.t.Helper()
	for text := range strings.Lines(r.read(".1") + r.read("")) {
		lines = append(lines, parse(r.t, text))
	}
	return lines
}

func (r *recorder) last() traffic.Line {
	r.t.Helper()
	lines := r.lines()
	return lines[len(lines)-1]
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows neither moves an open file nor has modes")
	}
}

func TestTheTwoFilesHoldTheLatestLinesWithinTheLimit(t *testing.T) {
	needUnix(t)
	const limit, requests = 2000, 100
	r := newRecorder(t, certs.Secret{}, limit)
	for i := range requests {
		if i%7 == 0 { // a reload must count what the file holds
			r.reopen(limit)
		}
		r.get("192.0.2.1", fmt.Sprint("/page/", i))
		if size := len(r.read("")) + len(r.read(".1")); size > limit {
			t.Fatalf("%d bytes after request %d", size, i)
		}
	}

	lines := r.lines()
	expect.Equal(t, "the older file is nearly full", len(r.read(".1")) > limit/2-100, true)
	for i, line := range lines {
		expect.Equal(t, "the URL", line.URL, fmt.Sprint("/page/", requests-len(lines)+i))
	}

	for _, file := range []string{r.file, r.file + ".1"} {
		info, err := os.Stat(file)
		expect.NoError(t, err)
		expect.Equal(t, "the mode of "+file, info.Mode().Perm(), 0o600)
	}
}

func TestAFileThatWasRemovedComesBackAtTheNextTurn(t *testing.T) {
	needUnix(t)
	r := newRecorder(t, certs.Secret{}, 1000)
	expect.NoError(t, os.Remove(r.file))
	for range 10 {
		r.get("192.0.2.1", "/page/A")
	}

	expect.Text(t, r.read(""), "/page/A")
	expect.Equal(t, "errors", r.errors.String(), "")
}

func TestAFailureIsToldOnceAndStopsNoRequest(t *testing.T) {
	needUnix(t)
	r := newRecorder(t, certs.Secret{}, 200) // a file holds one line
	inTheWay := r.file + ".1"

	for failures := 1; failures <= 2; failures++ {
		expect.NoError(t, os.Mkdir(inTheWay, 0o700))
		for range 5 {
			expect.Equal(t, "the verdict", r.get("192.0.2.1", "/page/A").Verdict, bump.Serve)
		}
		expect.Equal(t, "complaints", strings.Count(r.errors.String(), "cannot write bump.log"), failures)

		expect.NoError(t, os.Remove(inTheWay))
		r.get("192.0.2.1", "/page/Back")
		expect.Equal(t, "the line after the repair", r.last().URL, "/page/Back")
		expect.NoError(t, os.Remove(inTheWay))
	}
}

func TestWithoutAFileTheEngineStillHearsEverything(t *testing.T) {
	for name, silence := range map[string]func(*recorder){
		"no log":  func(r *recorder) { r.Log = nil },
		"no file": func(r *recorder) { r.Use(nil, 0) },
	} {
		r := newRecorder(t, certs.Secret{}, roomy)
		log := r.Log
		silence(r)

		r.get("192.0.2.1", bump.HoneypotPath)
		r.Note(noon(), traffic.Start, netip.Prefix{}, 0)
		expect.Equal(t, name+": after the trap", r.get("192.0.2.1", "/").Verdict, bump.Block)
		expect.Equal(t, name+": the file", r.read(""), "")
		r.Log = log
	}
}

func TestTimeNeverRunsBackwards(t *testing.T) {
	r := newRecorder(t, certs.Secret{}, roomy)
	r.Note(noon().Add(time.Second), traffic.Start, netip.Prefix{}, 0)
	r.get("192.0.2.1", "/")
	expect.Equal(t, "the time of a request that was overtaken", r.last().Time, noon().Add(time.Second))
}

func TestLinesAreInTheOrderOfTheDecisions(t *testing.T) {
	r := newRecorder(t, certs.Secret{}, roomy)
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			for range 20 {
				r.get("192.0.2.1", "/page/A")
			}
		})
	}
	all.Wait()

	lines := r.lines()
	expect.Equal(t, "lines", len(lines), 160)
	for i, line := range lines {
		expect.Equal(t, fmt.Sprint("request ", i, " is served"), line.Result == "serve", i < bump.Defaults().Requests)
	}
}

func TestTheListsOfAddressesAreWrittenAsFacts(t *testing.T) {
	r := newRecorder(t, certs.Secret{}, roomy)
	settings := bump.Defaults()
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("192.0.2.1/32")}
	settings.Deny = []netip.Prefix{netip.MustParsePrefix("198.51.100.0/24")}
	r.engine.Configure(settings)

	r.get("192.0.2.1", "/")
	r.get("198.51.100.7", "/")
	r.get("203.0.113.1", "/")
	expect.Text(t, r.read(""), " / trusted was=serve\n", " / refusal=denylist was=deny\n", " / was=serve\n")
}

// The Gemini door passes on a link-local address with its zone.
func TestTheDenyListIsWrittenForAnyFormOfAnAddress(t *testing.T) {
	r := newRecorder(t, certs.Secret{}, roomy)
	settings := bump.Defaults()
	settings.Deny = []netip.Prefix{netip.MustParsePrefix("fe80::/10"), netip.MustParsePrefix("198.51.100.0/24")}
	r.engine.Configure(settings)

	for _, address := range []string{"fe80::1%eth0", "::ffff:198.51.100.7"} {
		expect.Equal(t, "the verdict for "+address, r.get(address, "/").Verdict, bump.Deny)
		expect.Equal(t, "the fact for "+address, r.last().Refusal, bump.RuleDenyList)
	}
}
