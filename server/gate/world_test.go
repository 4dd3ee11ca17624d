package gate_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/visit"
	"daphnis/server/gate"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	pages, posts = 400, 10
	busyPage     = "/page/P0" // has thirty revisions; the others have three
)

// library is a simulated wiki, whose pages link to two others.
func library(t *testing.T) *store.Wiki {
	files := fixture.Files{"page/Welcome.gmi": "Hello.\n=> /page/P1\n"}
	random := rand.New(rand.NewPCG(1, 2))
	var log []string
	for i := range pages + posts {
		name := fmt.Sprint("P", i)
		revisions := 3
		files["page/"+name+".gmi"] = fmt.Sprintf("Moons.\n=> /page/P%d\n=> /page/P%d\n", (i+1)%pages, random.IntN(pages))
		if i == 0 {
			revisions = 30
		} else if i >= pages {
			delete(files, "page/"+name+".gmi")
			name = fmt.Sprintf("2026-01-%02d_Post", 1+i-pages)
			files["page/"+name+".gmi"] = "News.\n"
		}
		for n := 1; n <= revisions; n++ {
			log = append(log, fmt.Sprint(1_000_000_000+len(log), "|", name, "|", n, "|1234"))
			if n < revisions {
				files[fmt.Sprint("keep/", name, "/", n, ".gmi")] = fmt.Sprintln("Revision", n)
			}
		}
	}

	for i := range 60 {
		files["page/List.gmi"] += fmt.Sprintf("=> P%d\n", 300+i)
	}
	files["changes.log"] = fixture.ChangeLog(log...)

	dir := t.TempDir()
	files.Write(t, dir)
	w, err := store.Open(dir, slog.New(slog.DiscardHandler))
	expect.NoError(t, err)
	t.Cleanup(func() { expect.NoError(t, w.Close()) })

	s, err := w.Space(".")
	expect.NoError(t, err)
	<-s.Indexed()
	return w
}

// world is the real gate and the real views with default settings, on a clock of its own.
type world struct {
	*rand.Rand
	t    *testing.T
	gate gate.Gate
	now  time.Time
}

func newWorld(t *testing.T, w *store.Wiki) *world {
	settings := bump.Defaults()
	paths := bump.DefaultPaths()
	d := desk.New()
	settings.Questions = []bump.Question{{Text: "Ringed planet?", Answers: []string{"Saturn"}}}
	options := wiki.Options{
		Settings: wiki.Defaults(), Hosts: []string{"wiki.test"}, Honeypot: bump.HoneypotPath, Desk: d,
		Robots: func(spaces []string) []byte { return paths.RobotsTxt(spaces, &settings) },
	}
	options.Tokens = []string{capsuletest.Token}
	site, err := wiki.New(w, options)
	expect.NoError(t, err)
	g := gate.Gate{Engine: bump.New(settings), Paths: &paths, Shedder: gate.NewShedder(0, 0), Wiki: site, Doorman: site, Desk: d}
	return &world{rand.New(rand.NewPCG(3, 4)), t, g, time.Date(2026, 5, 4, 0, 0, 0, 0, time.UTC)}
}

// page is what a client got.
type page struct {
	url    string
	status gemini.Status
	meta   string
	links  []string // those that stay on the wiki, in order
	text   string
}

func (p page) asks() bool { return strings.HasPrefix(p.meta, bump.AskPath) }

func (p page) wait() time.Duration {
	seconds, _ := strconv.Atoi(p.meta)
	return time.Duration(seconds) * time.Second
}

// get makes one request after a pause.
func (w *world) get(address string, pause time.Duration, url string) page {
	w.now = w.now.Add(pause)
	raw, query, _ := strings.Cut(strings.TrimPrefix(url, "gemini://wiki.test"), "?")
	path, err := urlpath.Clean(raw)
	expect.NoError(w.t, err)
	r := &visit.Request{
		Context: w.t.Context(),
		Time:    w.now,
		Host:    "wiki.test",
		Port:    1965,
		Path:    path,
		Input:   urlpath.Unescape(query),
		Addr:    netip.MustParseAddr(address),
	}
	defer r.Release()
	began := time.Now()
	reply := w.gate.Serve(r, func() error { return nil })
	w.now = w.now.Add(time.Since(began)) // a reply that is held; nothing else takes time in a bubble
	p := page{url: url, status: reply.Status, meta: reply.Meta, text: string(reply.Body) + string(reply.Footer)}
	for line := range gemtext.Lines(p.text) {
		if reply.IsGemtext() && strings.HasPrefix(line.URL, "/") {
			p.links = append(p.links, line.URL)
		} else if reply.IsGemtext() && strings.HasPrefix(line.URL, "P") {
			p.links = append(p.links, "/page/"+line.URL)
		}
	}
	return p
}

func (w *world) costly(url string) bool {
	path, input, _ := strings.Cut(url, "?")
	t := w.gate.Paths.Describe(urlpath.Unescape(path), input, bump.GeminiGet)
	return t.Suspicious() && t.Class != bump.Prompt
}

func (w *world) seconds(least, most int) time.Duration {
	return time.Duration(least*1000+w.IntN((most-least)*1000)) * time.Millisecond
}
