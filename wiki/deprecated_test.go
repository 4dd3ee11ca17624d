package wiki_test

import (
	"path/filepath"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

func TestDeprecatedNamesStillWork(t *testing.T) {
	const host = "example.org"
	dir := t.TempDir()
	fixture.Files{"page/A.gmi": "Some text\n=> B\n"}.Write(t, dir)
	w, err := store.Inspect(dir)
	expect.NoError(t, err)
	defer w.Close()
	site, err := wiki.New(w, wiki.Options{Settings: wiki.Defaults(), Hosts: []string{host}})
	expect.NoError(t, err)

	expect.Equal(t, "A is missing", site.Missing(host, "/page/A"), false)
	expect.Equal(t, "B is missing", site.Missing(host, "/page/B"), true)
	expect.Equal(t, "the editor takes a form", site.TakesForm(host, "/do/edit/A"), true)
	expect.Equal(t, "a page takes a form", site.TakesForm(host, "/page/A"), false)

	out := filepath.Join(t.TempDir(), "out")
	written, err := site.Export(out)
	expect.NoError(t, err)
	files := fixture.ReadFiles(t, out)
	expect.Equal(t, "files written", written, len(files))
	expect.Text(t, files["page/A.html"], "<p>Some text</p>")
}
