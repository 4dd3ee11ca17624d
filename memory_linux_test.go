package main

import (
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// hostile is a server and the connections that strangers hold open to it.
type hostile struct {
	*capsuletest.Process
	mu        sync.Mutex
	held      []net.Conn
	strangers int
}

// send has so many strangers send something at once, and never read the reply.
func (h *hostile) send(count int, overGemini bool, data string) {
	var all sync.WaitGroup
	for range count {
		h.strangers++
		v := h.From(capsuletest.Address(h.strangers * 257))
		door := h.Web
		if overGemini || strings.HasPrefix(data, "\x16") { // a TLS record
			door = h.Gemini
		}

		all.Go(func() {
			c, err := v.Connect(door)
			if err != nil {
				return // the server may turn anyone away
			}
			if overGemini {
				c = v.Secure(c)
			}
			_ = c.SetDeadline(time.Now().Add(5 * time.Second))
			_, _ = io.WriteString(c, data)
			h.mu.Lock()
			defer h.mu.Unlock()
			h.held = append(h.held, c)
		})
	}
	all.Wait()
}

func (h *hostile) peak() int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", h.Cmd.Process.Pid))
	expect.NoError(h.T, err)
	kB, err := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(string(status))[1])
	expect.NoError(h.T, err)
	return kB << 10
}

func TestStrangersCannotTakeTheServerPast150MB(t *testing.T) {
	suite.Slow(t)
	dir := newCapsule(t, capsuletest.WebOn)
	program := filepath.Join(t.TempDir(), "daphnis")
	out, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput() // never with the race detector
	if err != nil {
		t.Fatal(err, string(out))
	}

	links := func(size int) string { return strings.Repeat(">\n=>a\n", size/6) }
	files := fixture.Files{"wiki/page/Big.gmi": links(1e6), "wiki/keep/Big/1.gmi": strings.Repeat("a b\n", 25e4)}
	for i := range 30 {
		files[fmt.Sprintf("wiki/page/2026-01-%02d.gmi", i+1)] = links(64 << 10)
	}
	files.Write(t, dir)

	h := &hostile{Process: capsuletest.Launch(t, exec.Command(program, "serve", dir))}
	expect.NoError(t, unix.Prlimit(h.Cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: 512 << 20, Max: 512 << 20}, nil))
	defer func() {
		for _, c := range h.held {
			_ = c.SetDeadline(time.Now())
			_ = c.Close()
		}
	}()

	const headers = " HTTP/1.1\r\nHost: localhost\r\nUser-Agent: Mozilla/5.0\r\n"
	get := func(path string) string { return "GET " + path + headers + "\r\n" }
	post := func(body string) string {
		const form = "Content-Type: application/x-www-form-urlencoded\r\n"
		return fmt.Sprintf("POST /do/edit/X%s%sContent-Length: %d\r\n\r\n%s", headers, form, len(body), body)
	}

	preview := post("preview=1&text=" + url.QueryEscape(links(1e6)))
	const fullRecord = "\x16\x03\x01\x40\x00" // announces 16 KiB of a handshake
	longHello := fullRecord + "\x01\x00\xff\xff" + strings.Repeat("x", 0x4000-4) + fullRecord + strings.Repeat("x", 0x3f00)

	for _, kind := range []struct {
		what   string
		count  int
		gemini bool
		data   string
	}{
		{"previews that are too long", 8, false, post("preview=1&text=" + links(5.4e6))},
		{"the longest previews", 40, false, preview},
		{"forms that never end", 100, false, preview[:len(preview)-1]},
		{"stalled readers of HTML", 200, false, get("/page/Big")},
		{"stalled readers of gemtext", 200, true, h.Request("/page/Big")},
		{"feeds", 50, false, get("/do/blog/atom")},
		{"diffs", 50, false, get("/diff/Big")},
		{"archives", 20, false, get("/do/data")},
		{"tiny headers", 1000, false, "GET /" + headers + strings.Repeat("a:\n", 20_000)},
		{"long headers", 1000, false, "GET /" + headers + strings.Repeat("a: "+strings.Repeat("b", 150)+"\n", 100)},
		{"long handshakes", 1000, false, longHello},
		{"long requests", 1000, true, strings.Repeat("x", 1000)},
		{"all at once", 200, false, get("/page/Big") + preview},
	} {
		h.send(kind.count, kind.gemini, kind.data)
		h.Await("/page/A", "a page")
		t.Logf("%s: %d MB", kind.what, h.peak()/1e6)
	}

	h.Await("/html/Big", "too long to show")
	expect.Equal(t, fmt.Sprint("a peak of ", h.peak(), " bytes is under 150 MB"), h.peak() < 150e6, true)
}
