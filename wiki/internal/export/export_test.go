package export_test

import (
	"fmt"
	"html/template"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"daphnis/internal/route"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/visit"
	"daphnis/wiki/internal/export"
)

// host is a Source of pages and uploads, each by its address.
type host struct {
	pages   map[string]string
	uploads map[string]*os.File
	menu    string
}

func (h host) Fetch(path string) (visit.Reply, []byte, error) {
	if f := h.uploads[path]; f != nil {
		return visit.Reply{File: f}, nil, nil
	}
	text, ok := h.pages[path]
	if !ok {
		return visit.Reply{}, nil, fs.ErrNotExist
	}
	return visit.Page(path, []byte(text)), []byte(h.menu), nil
}

func (host) Follow(from, link *url.URL) (string, route.Match, bool) {
	if link.Host != "" {
		return "", route.Match{}, false
	}
	path := from.ResolveReference(link).Path
	return path, route.Find(path, false), true
}

func (host) Document(_ string, main, header template.HTML) []byte { return []byte(header + main) }

func upload(t *testing.T, content string) *os.File {
	dir := t.TempDir()
	fixture.Files{"upload": content}.Write(t, dir)
	f, err := os.Open(filepath.Join(dir, "upload"))
	expect.NoError(t, err)
	return f
}

// plan is a copy, and the dead links that it has reported.
type plan struct {
	*export.Copy
	dead []string
}

func newPlan(h host) *plan {
	p := new(plan)
	p.Copy = export.New(h, func(page, link string) { p.dead = append(p.dead, page+" to "+link) })
	return p
}

func (p *plan) files(t *testing.T) fixture.Files {
	t.Helper()
	dir := t.TempDir()
	written, err := p.Write(dir)
	expect.NoError(t, err)

	files := fixture.ReadFiles(t, dir)
	expect.Equal(t, "files written", written, len(files))
	return files
}

func TestWhatBecomesOfALink(t *testing.T) {
	const here = "/log/2026/post.gmi"
	for link, c := range map[string]struct {
		want   string // "" if the line is left out
		isDead bool
	}{
		"/page/Why%3F":            {want: `href="../../page/Why%3F.html"`},
		"/page/Why%3F/":           {want: `href="../../page/Why%3F.html"`},
		"/page/Why%3F#two%20of":   {want: `href="../../page/Why%3F.html#two%20of"`},
		"..":                      {want: `href="../../log/index.html"`},
		"/log":                    {want: `href="../../log/index.html"`},
		"../index.gmi":            {want: `href="../../log/index.html"`},
		"/file/a.png":             {want: `<img src="../../file/a.png"`},
		"gemini://other.test/a":   {want: `href="gemini://other.test/a"`},
		"https://other.test/.png": {want: `href="https://other.test/.png"`},

		"/page/Missing":   {want: "<li>Label</li>", isDead: true},
		"/file/gone.png":  {want: "<li>Label</li>", isDead: true},
		"missing.gmi":     {want: "<li>Label</li>", isDead: true},
		"/history/Why%3F": {want: "<li>Label</li>"},
		"/robots.txt":     {want: "<li>Label</li>"},
		"/do/edit/Why%3F": {},
		"/do/changes":     {},
	} {
		p := newPlan(host{
			pages:   map[string]string{here: "=> " + link + " Label", "/page/Why?": "", "/log/": ""},
			uploads: map[string]*os.File{"/file/a.png": upload(t, "png")},
		})
		p.Add(here, "/log/2026/post.html")
		p.Add("/page/Why?", "/page/Why?.html")
		p.Add("/log/", "/log/index.html", "/log/index.gmi")
		p.Add("/file/a.png", "/file/a.png")

		page := p.files(t)["log/2026/post.html"]
		expect.Text(t, page, c.want)
		expect.Equal(t, link+" keeps its label", strings.Contains(page, "Label"), c.want != "")
		expect.Equal(t, link+" is reported", slices.Contains(p.dead, here+" to "+link), c.isDead)
	}
}

func TestTheMenuLeadsToTheSamePlaceFromEveryDepth(t *testing.T) {
	p := newPlan(host{pages: map[string]string{"/": "", "/notes/page/A": ""}, menu: "=> / Home"})
	p.Add("/", "index.html")
	p.Add("/notes/page/A", "notes/page/A.html")

	files := p.files(t)
	expect.Text(t, files["index.html"], `href="index.html"`)
	expect.Text(t, files["notes/page/A.html"], `href="../../index.html"`)
}

func TestEveryAddressGetsAFileThatAnyDiskCanHold(t *testing.T) {
	long := strings.Repeat("é", 126)
	names := []string{"Moons", "moons", "MOONS", "É", "é", long + "1", long + "2", strings.Repeat("x", 250)}
	h := host{pages: map[string]string{}}
	p := newPlan(h)
	for i, name := range names {
		h.pages["/"+name] = fmt.Sprint("Page ", i)
		h.pages["/"] += fmt.Sprintf("=> /%s\n", url.PathEscape(name))
		p.Add("/"+name, name+".html")
	}
	p.Add("/", "index.html")
	p.Add("/Moons", "planned twice.html")

	files := p.files(t)
	folded := map[string]bool{}
	for name := range files {
		folded[strings.ToLower(name)] = true
		expect.Equal(t, name+" fits", len(name) <= 255 && utf8.ValidString(name), true)
		expect.Equal(t, "the extension", filepath.Ext(name), ".html")
	}
	expect.Equal(t, "names that differ in more than case", len(folded), len(names)+1)
	expect.Text(t, files["Moons.html"], "Page 0")
	expect.Text(t, files[strings.Repeat("x", 250)+".html"], "Page 7")

	links := strings.Split(files["index.html"], `href="`)[1:]
	expect.Equal(t, "links", len(links), len(names))
	for i, link := range links {
		escaped, _, _ := strings.Cut(link, `"`)
		file, err := url.PathUnescape(escaped)
		expect.NoError(t, err)
		expect.Text(t, files[file], fmt.Sprint("Page ", i))
	}
}

func TestAnUploadIsCopiedAsItIsAndClosed(t *testing.T) {
	const content = "=> /page/A\r\n\x00\xff"
	f := upload(t, content)
	p := newPlan(host{uploads: map[string]*os.File{"/file/a.gmi": f}})
	p.Add("/file/a.gmi", "/file/a.gmi")

	expect.Equal(t, "the copy", p.files(t)["file/a.gmi"], content)
	expect.Error(t, f.Close(), "already closed")
}

func TestWhatFailsIsNamedAndTheRestIsWritten(t *testing.T) {
	p := newPlan(host{pages: map[string]string{"/a": "ours", "/b/c": "", "/z": "last"}})
	for _, address := range []string{"/a", "/b/c", "/gone", "/z"} {
		p.Add(address, address+".html")
	}
	dir := t.TempDir()
	fixture.Files{"a.html": "theirs", "b": "no folder"}.Write(t, dir)

	written, err := p.Write(dir)
	expect.Error(t, err, `cannot export "/a"`, `cannot export "/b/c"`, `cannot export "/gone"`)
	expect.Equal(t, "files written", written, 1)

	files := fixture.ReadFiles(t, dir)
	expect.Equal(t, "the files", fmt.Sprint(slices.Sorted(maps.Keys(files))), "[a.html b z.html]")
	expect.Equal(t, "what was there", files["a.html"], "theirs")
}
