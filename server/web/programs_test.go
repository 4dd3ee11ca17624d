package web_test

import (
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"daphnis/bump"
	"daphnis/internal/server/guard"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// The tests in this file put Debian's real programs behind the speed bump.

// fleetSize is how many costly views a fleet asks for. Each program has more.
const fleetSize = 300

func need(t *testing.T, path string) string {
	suite.Slow(t)
	if _, err := os.Stat(path); err != nil {
		suite.Skip(t, path+" is not installed")
	}
	return path
}

// command has a home of its own, and knows no proxy.
func command(t *testing.T, dir, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), suite.Program(t, name), args...)
	cmd.Dir = dir
	cmd.Env = []string{"HOME=" + dir, "USER=ada", "PATH=" + os.Getenv("PATH")}
	return cmd
}

func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	out, err := command(t, dir, name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return string(out)
}

// listening starts a server that takes its address as an argument, and returns a proxy to it.
func listening(t *testing.T, start func(address string) *exec.Cmd) http.Handler {
	address := capsuletest.FreeAddresses(t, 1)[0]
	cmd := start(address)
	expect.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has ended it
	expect.Eventually(t, "it listens", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address})
	proxy.ErrorLog = log.New(io.Discard, "", 0)
	return proxy
}

// realProgram is a program behind a capsule, at the host 127.0.0.1.
type realProgram struct {
	*capsuletest.Capsule
	t      *testing.T
	costly *atomic.Int32 // requests that have reached it
}

func behindTheBump(t *testing.T, name string, program http.Handler) realProgram {
	preset, err := guard.FindPreset(name)
	expect.NoError(t, err)
	expect.Equal(t, "the preset says that it is tested", preset.Tested, true)
	costly := new(atomic.Int32)
	counter := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if preset.KindOf(&guard.Request{Method: r.Method, Target: r.RequestURI}) == bump.KindCostly {
			costly.Add(1)
		}
		program.ServeHTTP(w, r)
	}))
	t.Cleanup(counter.Close)
	settings := fmt.Sprintf("bump.allow = []\nweb.guard = [{ host = '127.0.0.1', to = %q, preset = %q }]", counter.URL, name)
	return realProgram{capsuletest.Start(t, capsuletest.WebOn+settings, nil), t, costly}
}

func (p realProgram) url(path string) string { return "http://" + p.Web.String() + path }

// crawl has wget and then a fleet ask for costly views. The fleet's crawl stays on.
func (p realProgram) crawl(front string, view func(n int) string) {
	p.t.Helper()
	dir := p.t.TempDir()
	wget := command(p.t, dir, "wget", "-q", "-r", "-l", "inf", "-e", "robots=off", "--bind-address=127.0.0.2", p.url(front))
	_ = wget.Run() // it is refused
	byWget := int(p.costly.Swap(0))
	p.Admin().Converse("/do/speed-bump/reset", "yes").Is(20)

	served := 0
	for n := range fleetSize {
		member := p.At("127.0.0.1").From(capsuletest.Address(n))
		if member.Browse(view(n), "Referer: "+p.url(front)).Status == http.StatusOK {
			served++
		}
	}
	p.t.Logf("wget got %d costly views, and the fleet %d of %d", byWget, served, fleetSize)
	expect.Equal(p.t, "the fleet's views that reached the program", int(p.costly.Swap(0)), served)
	for who, got := range map[string]int{"wget": byWget, "the fleet": served} {
		expect.Equal(p.t, fmt.Sprint(who, " got ", got, ": some, and at most 5%"), got > 0 && got <= fleetSize/20, true)
	}
}

func TestCgitBehindTheSpeedBump(t *testing.T) {
	program := need(t, "/usr/lib/cgit/cgit.cgi")
	dir := t.TempDir()
	run(t, dir, "git", "init", "-q", "--bare", "-b", "main", "moons")
	var history strings.Builder
	for n := range fleetSize {
		text := fmt.Sprint("Moon ", n)
		fmt.Fprintf(&history, "commit refs/heads/main\ncommitter Ada <ada@example.test> %d +0000\n", 1e9+int64(n))
		fmt.Fprintf(&history, "data %d\n%s\n", len(text), text)
		fmt.Fprintf(&history, "M 644 inline list\ndata %d\n%s\n", len(text), text)
	}
	// Unpacked, each object takes a request.
	importer := command(t, dir, "git", "-C", "moons", "-c", "fastimport.unpackLimit=10000", "fast-import", "--quiet")
	importer.Stdin = strings.NewReader(history.String())
	expect.NoError(t, importer.Run())
	commits := strings.Fields(run(t, dir, "git", "-C", "moons", "rev-list", "main"))
	cgitrc := "virtual-root=/\ncss=/cgit.css\nlogo=/cgit.png\nrepo.url=moons\nrepo.path=" + filepath.Join(dir, "moons") + "\n"
	fixture.Files{"cgitrc": cgitrc}.Write(t, dir)

	mux := http.NewServeMux()
	mux.Handle("/", &cgi.Handler{Path: program, Env: []string{"CGIT_CONFIG=" + filepath.Join(dir, "cgitrc")}})
	for _, asset := range []string{"/cgit.css", "/cgit.png", "/favicon.ico"} {
		mux.Handle(asset, http.FileServer(http.Dir("/usr/share/cgit")))
	}
	p := behindTheBump(t, "cgit", mux)
	p.crawl("/moons/", func(n int) string { return "/moons/commit/?id=" + commits[n] })

	b := openBrowser(t, p.Capsule)
	b.arrive(200, "Moon 299", b.visit("/moons/"))
	b.arrive(200, "Moon 260", follow("log"))
	b.arrive(200, "+Moon 260", follow("Moon 260"))
	b.arrive(200, "Moon 299", follow("summary"))
	b.arrive(200, "Moon 17", fill("input[name=q]", "Moon 17"), press("input[value=search]"))
	p.At("127.0.0.1").From("127.0.0.3").Browse("/moons/atom/").Is(200, "<feed")
	run(t, dir, "git", "clone", "-q", p.url("/moons"), "copy")
	expect.Equal(t, "the clone", fixture.ReadFiles(t, filepath.Join(dir, "copy"))["list"], "Moon 299")
}

func TestFossilBehindTheSpeedBump(t *testing.T) {
	suite.Slow(t)
	dir := t.TempDir()
	run(t, dir, "fossil", "init", "moons.fossil")

	work := filepath.Join(dir, "work")
	files := fixture.Files{}
	for n := range fleetSize {
		files[fmt.Sprint("moon", n)] = fmt.Sprintln("Moon", n)
	}
	files.Write(t, work)

	run(t, work, "fossil", "open", "-f", "../moons.fossil")
	run(t, work, "fossil", "add", "moon*", ".")
	run(t, work, "fossil", "commit", "-m", "All the moons")
	run(t, work, "fossil", "settings", "auto-hyperlink", "off")
	run(t, work, "fossil", "user", "capabilities", "nobody", "ghjorz")
	run(t, work, "fossil", "sql", "REPLACE INTO config(name, value, mtime) VALUES ('search-ci', 1, now())")

	p := behindTheBump(t, "fossil", listening(t, func(address string) *exec.Cmd {
		return command(t, dir, "fossil", "server", "--nojail", "--port", address, "moons.fossil")
	}))
	p.crawl("/timeline", func(n int) string { return fmt.Sprint("/file?ci=tip&name=moon", n) })

	b := openBrowser(t, p.Capsule)
	b.arrive(200, "All the moons", b.visit("/timeline"))
	b.arrive(200, "moon17", follow("Files"))
	b.arrive(200, "Moon 17", follow("moon17"))
	b.arrive(200, "", b.visit("/search"))
	b.arrive(200, "All the moons", fill("input[name=s]", "moons"), press("input[type=submit]"))
	run(t, dir, "fossil", "clone", p.url("/"), "copy.fossil")
	expect.Text(t, run(t, dir, "fossil", "timeline", "-R", "copy.fossil"), "All the moons")
}

func TestDokuWikiBehindTheSpeedBump(t *testing.T) {
	root := need(t, "/usr/share/dokuwiki")
	dir := t.TempDir()
	files := fixture.Files{
		"conf/local.php": "<?php $conf['useacl'] = 0; $conf['updatecheck'] = 0; $conf['dnslookups'] = 0; " +
			"$conf['savedir'] = '" + dir + "/data';",
		"first.php": "<?php define('DOKU_CONF', '" + dir + "/conf/');",
	}
	for n := range fleetSize {
		files[fmt.Sprint("data/pages/moon", n, ".txt")] = fmt.Sprint("Moon ", n, " circles Saturn.")
		files["data/pages/start.txt"] += fmt.Sprint("  * [[moon", n, "]]\n")
	}
	files.Write(t, dir)
	for name := range strings.FieldsSeq("attic cache index locks log media media_attic media_meta meta tmp") {
		expect.NoError(t, os.Mkdir(filepath.Join(dir, "data", name), fs.ModePerm))
	}
	p := behindTheBump(t, "dokuwiki", listening(t, func(address string) *exec.Cmd {
		return command(t, dir, "php", "-d", "auto_prepend_file="+filepath.Join(dir, "first.php"), "-S", address, "-t", root)
	}))
	p.crawl("/doku.php?id=start", func(n int) string { return fmt.Sprint("/doku.php?do=revisions&id=moon", n) })
	for n, headers := range [][]string{{"X-DokuWiki-Do: export_raw"}, {"X_DokuWiki_Do: export_raw"}} {
		p.At("127.0.0.1").From(capsuletest.Address(1000+n)).Browse("/doku.php?id=moon1", headers...).Is(403, "A quick question")
	}

	b := openBrowser(t, p.Capsule)
	b.arrive(200, "moon17", b.visit("/doku.php?id=start"))
	b.arrive(200, "Moon 17 circles", follow("moon17"))
	b.arrive(200, "Edit the page", press("li.edit a"))
	b.arrive(200, "Moon 17 is icy", fill("#wiki__text", "Moon 17 is icy"), press("#edbtn__save"))
	b.arrive(200, "Old Revisions", press("li.revs a"))
	b.arrive(200, "moon17", fill("#qsearch__in", "moon17"), press("#dw__search button"))
	p.At("127.0.0.1").From("127.0.0.3").Browse("/feed.php").Is(200, "<rdf:RDF")
}
