package gemtext_test

import (
	"errors"
	"io"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/gemtext"
)

func TestHTML(t *testing.T) {
	link := func(content string) string { return `<ul class="links"><li>` + content + "</li></ul>" }
	for text, want := range map[string]string{
		"#A\n## B\n#### C":           "<h1>A</h1><h2>B</h2><h3># C</h3>",
		"* a\n* b\n*c":               "<ul><li>a</li><li>b</li></ul><p>*c</p>",
		">a\n> b\n\n<b>&":            "<blockquote><p>a</p><p>b</p></blockquote><br><p>&lt;b&gt;&amp;</p>",
		"```a\"b\n# <x>":             `<pre tabindex="0" title="a&#34;b"># &lt;x&gt;</pre>`,
		"=>\t/a?b&c \t the  label":   link(`<a href="/a?b&amp;c">the  label</a>`),
		"=> /é\"100%":                link(`<a href="/%C3%A9%22100%25">/é&#34;100%</a>`),
		"a\n\n \nb":                  "<p>a</p><br><br><p>b</p>",
		"1. שלום\nא b\nb א":          `<p dir="auto">1. שלום</p><p dir="auto">א b</p><p>b א</p>`,
		"* مرحبا\n* b":               `<ul dir="rtl"><li dir="auto">مرحبا</li></ul><ul><li>b</li></ul>`,
		"=> hyper://abc/ H":          link("H (hyper://abc/)"),
		"=> http://[x H":             link("H (http://[x)"),
		"=> //other.example/x":       link(`<a href="gemini://other.example/x">//other.example/x</a>`),
		"=> ///other.example x":      link(`<a href="gemini://///other.example">x</a>`),
		"=>":                         "<p>=&gt;</p>",
		"=> JavaScript:alert(1) x":   link("x (JavaScript:alert(1))"),
		"=> data:text/html,<b>":      link("data:text/html,&lt;b&gt;"),
		"\x1b[31mred\x1b[0m\x00\x07": "<p>red</p>",
	} {
		expect.Equal(t, text, strings.ReplaceAll(string(gemtext.HTML{}.Render([]byte(text))), "\n", ""), want)
	}
}

func TestAnchorsAndContents(t *testing.T) {
	html := gemtext.HTML{Anchors: true, Contents: true}
	short := "# Title\n## One two\n## One, two!\n### Été\n## ?\n"
	expect.Equal(t, "a short page", string(html.Render([]byte(short))), `<h1>Title</h1>
<h2 id="one-two">One two</h2>
<h2 id="one-two-2">One, two!</h2>
<h3 id="été">Été</h3>
<h2 id="section">?</h2>
`)

	long := short + strings.Repeat("Long. ", 200)
	expect.Text(t, string(html.Render([]byte(long))),
		"<h1>Title</h1>\n<nav class=\"contents\"",
		`href="#one-two"`,
		`href="#one-two-2"`,
		`href="#%C3%A9t%C3%A9"`,
		"</nav>",
		`<h2 id="one-two">`,
	)
}

func TestHTMLDoesNotGrowWithoutEnd(t *testing.T) {
	bomb := strings.Repeat(">\n=>a\n", 100_000)
	list := strings.Repeat("=> /page/Name Name\n", 30_000)
	html := gemtext.HTML{}.Render([]byte(bomb))
	expect.Text(t, string(html[len(html)-200:]), "too long to show")
	expect.Equal(t, "within its bound", len(html) < 4*len(bomb)+300_000, true)
	expect.Equal(t, "links in a long list", strings.Count(string(gemtext.HTML{}.Render([]byte(list))), "<a "), 30_000)
}

func seed(f *testing.F) {
	for _, text := range []string{
		"# a\n* b\n> c\n=> d e\n```f\ng\n```",
		"<script>",
		"=> \x01javascript:x",
		"=> java\tscript:x",
		"```\" onload=\"x",
		"=> a.png \"><b>",
		"x\n=> /evil",
		"\r```",
		"\u2028# a",
	} {
		f.Add(text)
	}
}

func FuzzTextStaysTextInHTML(f *testing.F) {
	seed(f)
	const (
		elements   = "br nav p h1 h2 h3 ul li blockquote pre a figure figcaption img"
		attributes = "dir id class href src alt loading title tabindex aria-label aria-hidden"
	)
	allowed := strings.Fields(elements + " " + attributes)
	isPNG := func(u *url.URL) bool { return strings.HasSuffix(u.Path, ".png") }

	f.Fuzz(func(t *testing.T, text string) {
		rendered := gemtext.HTML{Anchors: true, Contents: true, Image: isPNG}.Render([]byte(text))
		var open []string
		z := html.NewTokenizer(strings.NewReader(string(rendered)))
		for z.Next() != html.ErrorToken || !errors.Is(z.Err(), io.EOF) {
			token := z.Token()
			switch {
			case token.Type == html.TextToken:
			case token.Type == html.EndTagToken && len(open) > 0 && open[len(open)-1] == token.Data:
				open = open[:len(open)-1]
			case token.Type != html.StartTagToken || !slices.Contains(allowed, token.Data):
				t.Fatalf("%v in %s", token, rendered)
			case token.Data != "img" && token.Data != "br":
				open = append(open, token.Data)
			}

			for _, a := range token.Attr {
				isScript := a.Key == "href" && strings.HasPrefix(strings.ToLower(strings.TrimSpace(a.Val)), "javascript:")
				if !slices.Contains(allowed, a.Key) || isScript {
					t.Fatalf("%v in %s", a, rendered)
				}
			}
		}
		expect.Equal(t, "elements left open", len(open), 0)
	})
}

func FuzzTextStaysTextInGemtext(f *testing.F) {
	seed(f)
	f.Fuzz(func(t *testing.T, text string) {
		var doc gemtext.Doc
		doc.Include([]byte(text))
		doc.Link("/a", text)
		doc.Text(text)
		doc.Quote(text)
		doc.Block("", []string{text})
		var kinds []gemtext.Kind
		for line := range gemtext.Lines(string(doc)) {
			kinds = append(kinds, line.Kind)
		}
		want := []gemtext.Kind{gemtext.Link, gemtext.Text, gemtext.Quote, gemtext.Open, gemtext.Preformatted, gemtext.Close}
		if !slices.Equal(kinds[len(kinds)-len(want):], want) {
			t.Fatalf("%v in %q", kinds, doc)
		}
	})
}

func TestEscapeTreatsEveryByteAlikeInEveryPlace(t *testing.T) {
	for c := range 256 {
		char := string([]byte{byte(c)})
		for at := range 17 {
			before := strings.Repeat("a", at)
			after := strings.Repeat("z", 17-at)
			expect.Equal(t, "the text", gemtext.Escape(before+char+after), before+gemtext.Escape(char)+after)
		}
	}
}

func TestImagesAndAnchorsAreLimited(t *testing.T) {
	renderer := gemtext.HTML{Anchors: true, Image: func(*url.URL) bool { return true }}
	html := string(renderer.Render([]byte(strings.Repeat("## a\n=> a.png\n", 600))))
	expect.Equal(t, "images", strings.Count(html, "<img"), 200)
	expect.Equal(t, "anchors", strings.Count(html, " id="), 500)
	expect.Equal(t, "links", strings.Count(html, "<a "), 600)
}
