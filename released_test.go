package main

import (
	"maps"
	"os/exec"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"daphnis/certs"
	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
)

// releasedCapsule unpacks what the first release wrote, and gives it keys.
func releasedCapsule(t *testing.T) string {
	archive, err := txtar.ParseFile("testdata/released/capsule.txtar")
	expect.NoError(t, err)
	dir, files := t.TempDir(), capsuletest.Files{"state/secret": "daphnis-secret-1 " + strings.Repeat("5a", 32) + "\n"}
	for _, f := range archive.Files {
		files[f.Name] = string(f.Data)
	}
	files.Write(t, dir)
	expect.NoError(t, certs.PairAt(dir+"/state/localhost").CreateServer("localhost"))
	expect.NoError(t, certs.PairAt(dir+"/state/admin").CreateIdentity("admin"))
	capsuletest.KeepPrivate(t, dir+"/state")
	return dir
}

func TestCapsuleOfTheFirstReleaseOpensWhole(t *testing.T) {
	dir := releasedCapsule(t)
	before := capsuletest.ReadFiles(t, dir)
	report, err := exec.Command("daphnis", "check", dir).CombinedOutput()
	expect.Text(t, string(report), "is in order: 4 pages")
	expect.NoError(t, err)

	p := serve(t, dir)
	for path, text := range map[string]string{
		"/raw/Moons/1": "Pan.\n", "/raw/Moons": "Pan and Daphnis.\n", "/raw/Café": "Café au lait.\n", "/raw/Gone/1": "Lost.\n", "/notes/raw/Todo": "Milk.\n",
		"/raw/Comments on Moons/1": "🗨 Lovely\n", "/raw/Comments on Moons": "🗨 Lovely\n\n🗨 Indeed\n", "/file/dot.png": "second\n",
	} {
		p.Get(path).Exactly(text)
	}
	p.Get("/do/changes").Is(20, "Comments on Moons (current)", "dot.png (file)", "Gone (deleted)", "Café (current)", "Moons (current)", "Moons (1)")
	p.From("127.0.0.2").Get("/").Is(44)
	p.As(capsuletest.Load(t, dir+"/state/admin")).Get("/do/speed-bump/status").Is(20, "1 blocked")
	after := capsuletest.ReadFiles(t, dir)
	maps.DeleteFunc(after, func(name, _ string) bool { return before[name] == "" || name == "state/blocks.json" })
	delete(before, "state/blocks.json")
	expect.Equal(t, "every file is as it was", maps.Equal(before, after), true)

	p.Converse("/do/restore/dot.png", capsuletest.Token).Is(20, "image/png\nfirst\n")
	p.Save("/page/Moons", "Atlas.\n")
	p.Get("/raw/Moons/2").Exactly("Pan and Daphnis.\n")
}
