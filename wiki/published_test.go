package wiki_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const elf = "\x7fELF\x02\x01\x01\x00"

func makeExecutable(c *capsuletest.Capsule, names ...string) {
	for _, name := range names {
		expect.NoError(c.T, os.Chmod(c.Path("old/"+name), 0o777))
	}
}

func TestCompiledProgramsAreWithheld(t *testing.T) {
	c := capsuletest.Start(t, listedAtRoot, fixture.Files{
		"old/guestbook": elf + "SECRET", "old/tools/index.gmi": elf + "SECRET", "old/mac": "\xcf\xfa\xed\xfe\x0c\x00\x00\x01",
		"old/download": elf, "old/A.class": "\xca\xfe\xba\xbe\x00\x00\x00\x41",
	})
	makeExecutable(c, "guestbook", "mac", "A.class")
	absentAtBothDoors(c, "/guestbook", "/tools/index.gmi", "/mac")
	c.Get("/tools/").Lacks("SECRET")
	c.Get("/download").Is(20)
	c.Get("/A.class").Is(20)
	expect.Text(t, checked(t, c), `index.gmi" is withheld: it is a program`, `download" is a compiled program`,
		`guestbook" is withheld: it is a program`)
	expect.NoText(t, fmt.Sprint(export(t, c)), "guestbook")
}

func TestOrdinaryFilesAreNotTakenForPrograms(t *testing.T) {
	files := fixture.Files{
		"old/art/cgi/index.gmi": "# Renders", "old/art/cgi/2020/a.png": "", "old/cgi/index.gmi": "# On CGI",
		"old/note.gmi":        "#! Important\n",
		"old/a/cgi/index.gmi": "", "old/a/cgi/deep/run": "#!/bin/sh", "old/b/cgi/index.gmi": "", "old/b/cgi/guests.db": "",
	}
	for i := range 201 {
		files[fmt.Sprintf("old/many/cgi/%d.png", i)] = ""
	}
	c := capsuletest.Start(t, listedAtRoot, files)
	makeExecutable(c, "note.gmi", "cgi/index.gmi")
	for _, path := range []string{"/art/cgi/", "/art/cgi/2020/a.png", "/cgi/", "/note.gmi"} {
		c.Get(path).Is(20)
	}
	absentAtBothDoors(c, "/a/cgi/", "/b/cgi/", "/many/cgi/1.png")
	expect.NoText(t, checked(t, c), "note.gmi")
}

func TestWhatIsWithheldByAGuessCanBePublished(t *testing.T) {
	key := privateKey(t)
	guessed := []string{"example.gmi", "slides.key", "C#.cgi", "tool", "cgi-bin/about.gmi",
		"a.sync-conflict-20260101-120000-ABCDEFG.gmi"}
	c := capsuletest.Start(t, listedAtRoot, fixture.Files{
		"old/a/example.gmi": key, "old/a/slides.key": "", "old/a/C#.cgi": "", "old/a/tool": elf, "old/a/" + guessed[5]: "",
		"old/a/cgi-bin/about.gmi": "", "old/a/cgi-bin/key.txt": key, "old/a/other.php": "", "old/b/example.gmi": key,
		"old/.molly": "[CertificateZones]\n'diary' = []", "old/a/diary.gmi": "",
	})
	makeExecutable(c, "a/tool")
	for _, name := range guessed {
		absentAtBothDoors(c, "/a/"+strings.ReplaceAll(name, "#", "%23"))
	}

	c.Write("old/.meta", "[publish]\na/slides.key")
	c.Write("old/a/.meta", "*.php: text/plain\n"+
		"[publish]\nexample.gmi # from the RFC\nC#.cgi\ntool\ncgi-bin/\n*.php\ndiary.gmi\n"+guessed[5])
	copied := export(t, c)
	for _, name := range guessed {
		c.Get("/a/" + strings.ReplaceAll(name, "#", "%23")).Is(20)
	}
	expect.Equal(t, "the exported program", copied["a/tool"], elf)
	c.Get("/a/").Is(20, "cgi-bin/", "example.gmi")
	absentAtBothDoors(c, "/a/cgi-bin/key.txt", "/a/other.php", "/b/example.gmi", "/a/diary.gmi")
	c.Restart()
	report := checked(t, c)
	expect.Text(t, report, `"*.php" under [publish] is ignored`, "although it seems to hold a private key")
	expect.NoText(t, report, `tool"`, "slides.key")
}

func TestAMountCalledCGICanBePublished(t *testing.T) {
	c := capsuletest.Start(t, "wiki.static = [{path = '/src', dir = 'old/cgi-bin'}]", fixture.Files{"old/cgi-bin/a.txt": ""})
	c.Get("/src/a.txt").Is(51)
	c.Write("old/.meta", "[publish]\ncgi-bin")
	c.Get("/src/a.txt").Is(20)
}
