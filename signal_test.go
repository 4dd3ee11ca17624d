//go:build unix

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

func newCapsule(t *testing.T, settings string) string {
	dir := t.TempDir()
	fixture.Files{"config.toml": capsuletest.Config(settings), "wiki/page/A.gmi": "a page"}.Write(t, dir)
	return dir
}

func TestSIGHUPReloads(t *testing.T) {
	p := serve(t, newCapsule(t, ""))
	expect.NoError(t, p.Cmd.Process.Signal(syscall.SIGHUP))
	expect.Eventually(t, "it reloads", func() bool { return strings.Contains(p.Stderr.String(), "config reloaded") })
	p.Get("/page/A").Is(20)
}

func TestSIGTERMLetsAnUploadFinish(t *testing.T) {
	t.Parallel()
	dir := newCapsule(t, "wiki.mime_types = ['image']")
	p := serve(t, dir)
	upload := p.Upload("/file/a.png;mime=image/png;token="+capsuletest.Token, "first half, second half")
	c := p.Dial()
	_, err := io.WriteString(c, strings.TrimSuffix(upload, "second half"))
	expect.NoError(t, err)
	expect.Eventually(t, "the upload is under way", func() bool {
		staged, _ := filepath.Glob(filepath.Join(dir, "wiki/.daphnis/stage-*"))
		return len(staged) > 0
	})
	expect.NoError(t, p.Cmd.Process.Signal(syscall.SIGTERM))
	expect.Eventually(t, "newcomers are turned away", func() bool { _, err := p.Try(p.Request("/")); return err != nil })

	reply, err := c.Exchange(t, "second half")
	expect.NoError(t, err)
	reply.Is(30)
	expect.Equal(t, "the exit code", p.ExitCode(), 0)
	expect.Equal(t, "the file", fixture.ReadFiles(t, dir)["wiki/file/a.png"], "first half, second half")
}

func TestBlocksSurviveAKill(t *testing.T) {
	suite.Slow(t)
	t.Parallel()
	dir := newCapsule(t, "bump.allow = []\nbump.block = '1h'")
	p := serve(t, dir)
	p.Get("/do/speed-bump/trap").Is(44)
	expect.Eventually(t, "the block is saved", func() bool {
		saved, _ := os.ReadFile(filepath.Join(dir, "state/blocks.json"))
		return strings.Contains(string(saved), "127.0.0.1")
	})
	p.Kill()
	serve(t, dir).Get("/").Is(44)
}

// TestKillsDuringSavesLoseNothing keeps several writers busy, so that each kill
// falls somewhere inside a save.
func TestKillsDuringSavesLoseNothing(t *testing.T) {
	t.Parallel()
	dir := newCapsule(t, "")
	textOf := func(id int) string { return strings.Repeat(fmt.Sprintln(id), 2000) }
	var ids, saves atomic.Int64
	var acknowledged sync.Map

	for range 20 {
		p := serve(t, dir)
		enough := saves.Load() + 4
		var writers sync.WaitGroup
		for range 4 {
			writers.Go(func() {
				for range 500 {
					id := int(ids.Add(1))
					if r, err := p.Try(p.Upload("/page/B;token="+capsuletest.Token, textOf(id))); err != nil || r.Status != 30 {
						return
					}
					acknowledged.Store(id, true)
					saves.Add(1)
				}
			})
		}

		expect.Eventually(t, "saves are acknowledged", func() bool { return saves.Load() >= enough })
		p.Kill()
		writers.Wait()
	}

	p := serve(t, dir)
	seen := map[int]bool{}
	files := fixture.ReadFiles(t, filepath.Join(dir, "wiki"))
	for line := range strings.Lines(files["changes.log"]) {
		revision := len(seen) + 1
		expect.Text(t, line, fmt.Sprintf("\x1fB\x1f%d\x1f", revision))
		text := p.Get(fmt.Sprint("/raw/B/", revision)).Is(20).Body
		var id int
		_, _ = fmt.Sscan(text, &id)
		if text != textOf(id) || seen[id] {
			t.Fatalf("revision %d is torn, or there twice", revision)
		}
		seen[id] = true
	}

	p.Get(fmt.Sprint("/raw/B/", len(seen)+1)).Is(51)
	for id := range acknowledged.Range {
		expect.Equal(t, fmt.Sprint("edit ", id, " is there"), seen[id.(int)], true)
	}
	for name := range files {
		expect.NoText(t, name, "stage-", "journal")
	}
}
