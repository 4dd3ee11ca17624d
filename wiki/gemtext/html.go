package gemtext

import (
	"cmp"
	"html/template"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/bidi"
)

const (
	// maxImages is how many images one page shows inline; further ones are links.
	maxImages = 200
	// HTML may be this many times as long as its text, and a little more. No
	// prose comes near that; a megabyte of tiny links does.
	maxGrowth = 4
	headroom  = 256 << 10

	linkList = `ul class="links"`
)

// HTML renders gemtext. Text stays text: nothing in it can become markup, and
// only links of known harmless schemes become links.
type HTML struct {
	// Href, if set, rewrites each link. Returning "" leaves just its label.
	Href func(*url.URL) string
	// Image, if set, says which links to show as images.
	Image func(*url.URL) bool
	// Version, if set, returns the URL of an image's present version, or "".
	Version func(*url.URL) string
	// Omit, if set, says which links to leave out, label and all.
	Omit func(*url.URL) bool
	// Missing, if set, says which links lead to a page that does not exist.
	Missing func(*url.URL) bool
	// Hidden is the URL of a link that people should not meet.
	Hidden string
	// Colour says that the colour codes in quotations mark a diff, or a search's matches.
	Colour bool
	// Anchors gives an id to each heading but the title, and Contents lists those of a long page.
	Anchors, Contents bool
	// Addresses makes links of bare addresses in paragraphs, items and quotations.
	Addresses bool
}

// Render returns text as HTML elements.
func (h HTML) Render(text []byte) template.HTML { return template.HTML(h.Append(nil, text)) }

// Append appends what Render returns.
func (h HTML) Append(to, text []byte) []byte {
	r := renderer{HTML: h, out: to, start: len(to), top: len(to)}
	for line := range Lines(string(text)) {
		r.line(line)
		if len(r.out)-r.start > maxGrowth*len(text)+headroom {
			r.enter("")
			r.write("<p class=\"problem\">The rest is too long to show here. The raw text has all of it.</p>\n")
			break
		}
	}
	r.enter("")
	return slices.Insert(r.out, r.top, r.contents(len(text))...)
}

type renderer struct {
	HTML
	out        []byte
	start, top int    // where the text begins in out, and where its title ends
	open       string // the start tag of the element that holds a run of lines
	images     int
	headings   []heading
	used       map[string]bool // anchors
}

func (r *renderer) write(markup ...string) {
	for _, s := range markup {
		r.out = append(r.out, s...)
	}
}

func (r *renderer) text(s string) { r.out = AppendEscaped(r.out, s) }

func (r *renderer) enter(tag string) {
	if tag == r.open {
		return
	}
	if name, _, _ := strings.Cut(r.open, " "); name != "" {
		r.write("</", name, ">\n")
	}
	r.open = tag
	if tag != "" {
		r.write("<", tag, ">\n")
	}
}

// direction returns the attribute for a line that is written from right to left,
// which its first letter decides (Unicode Standard Annex 9, rule P2).
func direction(text string) string {
	for _, r := range text {
		if r < utf8.RuneSelf && (r|0x20 < 'a' || r|0x20 > 'z') {
			continue
		}
		switch p, _ := bidi.LookupRune(r); p.Class() {
		case bidi.L:
			return ""
		case bidi.R, bidi.AL:
			return ` dir="auto"`
		default:
		}
	}
	return ""
}

// begin opens an element for a line, within one that runs in the line's direction.
func (r *renderer) begin(within, name, text string) {
	dir := direction(text)
	if dir != "" && within != "" {
		within += ` dir="rtl"`
	}
	r.enter(within)
	r.write("<", name, dir, ">")
}

func (r *renderer) element(within, name, text string) {
	r.begin(within, name, text)
	if within == linkList { // a label that is no link must not become one
		r.text(text)
	} else {
		r.prose(text)
	}
	if isBlank(text) {
		r.write("&nbsp;")
	}
	r.write("</", name, ">\n")
}

func isBlank(text string) bool {
	text = strings.TrimSpace(text)
	if text == "" {
		return true
	}
	mayVanish := !isPlain(text[0]) && text[0] < utf8.RuneSelf // as a colour code does
	return mayVanish && strings.TrimSpace(Escape(text)) == ""
}

func (r *renderer) line(line Line) {
	switch kind := line.Kind; {
	case (kind == Text || kind == Heading) && isBlank(line.Text): // each is shown, or stanzas would merge
		r.enter("")
		r.write("<br>\n")
	case kind == Text:
		r.element("", "p", line.Text)
	case kind == Heading:
		r.heading(line)
	case kind == Item:
		r.element("ul", "li", line.Text)
	case kind == Quote:
		r.quote(line.Text)
	case kind == Link:
		r.link(line)
	case kind == Open && line.Text == "":
		r.enter(`pre tabindex="0"`) // which lets the keyboard scroll a wide block
	case kind == Open:
		r.enter(`pre tabindex="0" title="` + Escape(line.Text) + `"`)
	case kind == Preformatted:
		r.text(line.Text)
		r.write("\n")
	default:
		r.enter("")
	}
}

func (r *renderer) heading(line Line) {
	name := [...]string{"", "h1", "h2", "h3"}[line.Level]
	isTitle := line.Level == 1 && len(r.out) == r.start
	tag := name
	if r.Anchors && !isTitle && len(r.headings) < maxAnchors {
		tag += ` id="` + r.anchor(line) + `"`
	}
	r.begin("", tag, line.Text)
	r.text(line.Text)
	r.write("</", name, ">\n")
	if isTitle {
		r.top = len(r.out)
	}
}

func (r *renderer) quote(text string) {
	within := "blockquote"
	name := "mark"
	switch {
	case !r.Colour || !strings.Contains(text, "\x1b"):
		r.element(within, "p", text)
		return
	case strings.HasPrefix(text, Red):
		within = `blockquote class="del"`
		name = "del"
	case strings.HasPrefix(text, Green):
		within = `blockquote class="ins"`
		name = "ins"
	}
	r.begin(within, "p", strings.NewReplacer(Red, "", Green, "", Bold, "").Replace(text))
	for text != "" {
		plain, rest, found := strings.Cut(text, Bold)
		r.text(plain)
		if !found {
			break
		}
		marked, after, _ := strings.Cut(rest, Unbold)
		r.write("<", name, ">")
		r.text(marked)
		r.write("</", name, ">")
		text = after
	}
	r.write("</p>\n")
}

func (r *renderer) link(line Line) {
	label := cmp.Or(line.Text, line.URL)
	u, ok := ParseURL(line.URL)
	if !ok || !harmless(u.Scheme) {
		if line.Text != "" {
			label += " (" + line.URL + ")"
		}
		r.element(linkList, "li", label)
		return
	}
	if u.Scheme == "" && strings.HasPrefix(line.URL, "//") { // a browser would take its own scheme
		u.Scheme = "gemini"
	}
	if r.omits(u) {
		return
	}

	href := r.href(u)
	switch {
	case line.URL == r.Hidden:
		r.enter("")
		r.write("<p hidden>")
		r.anchorTo(line.URL, ` rel="nofollow" tabindex="-1"`, label)
		r.write("</p>\n")
	case href == "":
		r.element(linkList, "li", label)
	case r.Image != nil && r.images < maxImages && r.Image(u):
		r.image(u, href, label, line.Text != "")
	default:
		var attributes string
		if r.Missing != nil && r.Missing(u) {
			attributes = ` class="missing" title="This page does not exist yet"`
		}
		r.begin(linkList, "li", label)
		r.anchorTo(href, attributes, label)
		r.write("</li>\n")
	}
}

func (r *renderer) omits(u *url.URL) bool { return r.Omit != nil && r.Omit(u) }

func (r *renderer) href(u *url.URL) string {
	if r.Href == nil {
		return u.String()
	}
	return r.Href(u)
}

func (r *renderer) anchorTo(href, attributes, label string) {
	r.write(`<a href="`)
	r.text(href)
	r.write(`"`, attributes, ">")
	r.text(label)
	r.write("</a>")
}

func (r *renderer) image(u *url.URL, href, label string, captioned bool) {
	r.images++
	r.begin("", "figure", label)
	href = Escape(href)
	label = Escape(label)
	r.write(`<a href="`, href, `"><img src="`, href, `" alt="`, label, `" loading="lazy"`)
	if r.Version != nil {
		if version := r.Version(u); version != "" {
			r.write(` srcset="`, Escape(version), `"`)
		}
	}
	r.write("></a>")
	if captioned {
		r.write(`<figcaption aria-hidden="true">`, label, "</figcaption>")
	}
	r.write("</figure>\n")
}
