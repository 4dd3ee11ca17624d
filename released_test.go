package main

import (
	"fmt"
	"maps"
	"os/exec"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

// releasedCapsule unpacks what a release wrote, and gives it keys.
func releasedCapsule(t *testing.T, release string) string {
	archive, err := txtar.ParseFile("testdata/released/" + release + ".txtar")
	expect.NoError(t, err)
	dir := t.TempDir()
	files := fixture.Files{"state/secret": "daphnis-secret-1 " + strings.Repeat("5a", 32) + "\n"}
	for _, f := range archive.Files {
		files[f.Name] = string(f.Data)
	}
	files.Write(t, dir)
	expect.NoError(t, certs.PairAt(dir+"/state/localhost").CreateServer("localhost"))
	expect.NoError(t, certs.PairAt(dir+"/state/admin").CreateIdentity("admin"))
	fixture.KeepPrivate(t, dir+"/state")
	return dir
}

func TestCapsuleOfTheFirstReleaseOpensWhole(t *testing.T) {
	dir := releasedCapsule(t, "first")
	before := fixture.ReadFiles(t, dir)
	report, err := exec.Command("daphnis", "check", dir).CombinedOutput()
	expect.Text(t, string(report), "is in order: 4 pages")
	expect.NoError(t, err)

	p := serve(t, dir)
	for path, text := range map[string]string{
		"/raw/Moons/1":             "Pan.\n",
		"/raw/Moons":               "Pan and Daphnis.\n",
		"/raw/Café":                "Café au lait.\n",
		"/raw/Gone/1":              "Lost.\n",
		"/notes/raw/Todo":          "Milk.\n",
		"/raw/Comments on Moons/1": "🗨 Lovely\n",
		"/raw/Comments on Moons":   "🗨 Lovely\n\n🗨 Indeed\n",
		"/file/dot.png":            "second\n",
	} {
		p.Get(path).Exactly(text)
	}
	p.Get("/do/changes").Is(20,
		"Comments on Moons (current)",
		"dot.png (file)",
		"Gone (deleted)",
		"Café (current)",
		"Moons (current)",
		"/diff/Moons/1/2",
	)
	p.From("127.0.0.2").Get("/").Is(44)
	p.As(capsuletest.Load(t, dir+"/state/admin")).Get("/do/speed-bump/status").Is(20, "1 blocked")
	after := fixture.ReadFiles(t, dir)
	maps.DeleteFunc(after, func(name, _ string) bool { return before[name] == "" || name == "state/blocks.json" })
	delete(before, "state/blocks.json")
	expect.Equal(t, "every file is as it was", maps.Equal(before, after), true)

	p.Converse("/do/restore/dot.png", capsuletest.Token).Is(20, "image/png\nfirst\n")
	p.Save("/page/Moons", "Atlas.\n")
	p.Get("/raw/Moons/2").Exactly("Pan and Daphnis.\n")
}

func TestCapsuleOfTheSecondReleaseOpensWhole(t *testing.T) {
	dir := releasedCapsule(t, "second")
	before := fixture.ReadFiles(t, dir)
	report, err := exec.Command("daphnis", "check", dir).CombinedOutput()
	expect.Text(t, string(report), "7 pages")
	expect.NoError(t, err)

	p := serve(t, dir)
	texts := map[string]string{
		"/raw/Moons/1":             "Pan.\n",
		"/raw/Moons/3":             "Pan and Daphnis.\n",
		"/raw/Satellites/1":        "Sputnik.\n",
		"/raw/Comments on Moons/1": "🗨 Lovely\n",
		"/raw/Comments on Moons/3": "🗨 Lovely\n\n🗨 Indeed\n\n🗨 Buy pills\n",
		"/raw/List/1":              "* one\n",
		"/raw/Gone/1":              "Lost.\n",
		"/file/dot.png":            "first\n",
		"/notes/raw/Todo":          "Milk.\n",
	}
	for path, text := range texts {
		p.Get(path).Exactly(text)
	}
	p.Get("/history/Moons").Is(20, "by ada (renamed from “Satellites”)", "Moons, 2nd version", "by ada (+5 bytes): A start")
	p.Get("/page/Comments on Moons").Is(20, "🗨 Lovely\n— ada", "🗨 Indeed\n— 2000")
	p.Get("/page/2026-12-01 Draft").Is(30, "/page/2026-12-01%20Dawn")
	p.From("127.0.0.2").Get("/").Is(44)
	for line := range strings.Lines(before["seen/feed-ids"]) {
		feed, id, _ := strings.Cut(strings.TrimSpace(line), " ")
		p.Get(feed).Is(20, "<id>"+id+"</id>")
	}
	after := fixture.ReadFiles(t, dir+"/wiki")
	for name, content := range before {
		if name, inWiki := strings.CutPrefix(name, "wiki/"); inWiki {
			expect.Equal(t, name, after[name], content)
		}
	}

	cookie := "Cookie: " + strings.TrimSpace(before["seen/editor-cookie"])
	p.Post("/do/rollback/eve/36500d", nil, cookie).Is(200, "Rings: undone")
	p.Get("/raw/Rings").Exactly("Ice.\n")
	p.Get("/file/dot.png").Exactly("first\n")
	p.Post("/do/rename/Moons", capsuletest.Form{"text": "Small moons"}, cookie).Is(303)
	p.Kill()
	p = serve(t, dir)
	for path, text := range texts {
		p.Get(strings.Replace(path, "Moons", "Small moons", 1)).Exactly(text)
	}
	p.Get("/history/Small moons").Is(20, "renamed from “Moons”", "renamed from “Satellites”", "A start")

	for _, want := range []string{
		`Erased "Satellites". The history of "Small moons" still`,
		`only the former name "Satellites". The page is still there`,
	} {
		said, err := exec.Command("daphnis", "erase", dir, "Satellites").CombinedOutput()
		expect.NoError(t, err)
		expect.Text(t, string(said), want)
	}
	expect.NoText(t, fmt.Sprint(fixture.ReadFiles(t, dir+"/wiki")), "Satellites")
}
