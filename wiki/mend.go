package wiki

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const (
	maxMendedLinks = 1000 // how many of a text's links are looked at
	maxNameWords   = 20
)

// mendLinks finds the link lines whose name was cut short by a space, and returns the text with them mended.
func (c *call) mendLinks(page, text string) (mended string, changed []string) {
	from := &url.URL{Path: urlpath.Unescape(c.space.url("page", page))}
	lines := slices.Collect(strings.Lines(text))
	var i, links int
	for line := range gemtext.Lines(text) {
		if line.Kind == gemtext.Link && links < maxMendedLinks {
			links++
			if better := c.mendLink(from, line); better != "" {
				lines[i] = better + "\n"
				changed = append(changed, better)
			}
		}
		i++
	}
	return strings.Join(lines, ""), changed
}

// mendLink moves the first words of a label into the address, or returns "".
func (c *call) mendLink(from *url.URL, line gemtext.Line) string {
	link, ok := gemtext.ParseURL(line.URL)
	if !ok || strings.ContainsAny(line.URL, "?#") {
		return ""
	}
	path, _ := visit.Resolve(c.host.name, from, link)
	sp, m := c.host.find(path)
	isPageOrFile := m.View == route.PageText || m.View == route.Upload
	if !sp.isOpenTo(c.r.Access) || m.Rest != "" || !isPageOrFile {
		return ""
	}
	exists := func(name string) bool {
		if m.View == route.Upload {
			return sp.HasFile(name)
		}
		return sp.Page(sp.present(name)) != nil
	}

	words := strings.Fields(line.Text)
	nameWith := func(n int) string { return typedName(m.Name + " " + strings.Join(words[:n], " ")) }
	n := min(len(words), maxNameWords)
	for n > 0 && !exists(nameWith(n)) {
		n--
	}
	if n == 0 && !exists(m.Name) {
		n = wordsOfWantedName(m.Name, words)
	}
	if n == 0 {
		return ""
	}
	address := line.URL + urlpath.Escape(" "+strings.Join(words[:n], " "))
	return "=> " + address + " " + cmp.Or(strings.Join(words[n:], " "), nameWith(n))
}

// wordsOfWantedName guesses for a page that is still to be written. Its name goes on until the label
// repeats it, or for as long as the words are in lower case, if a capital then starts the label.
func wordsOfWantedName(first string, words []string) int {
	if n := slices.Index(words, first); n >= 0 {
		if slices.Equal(words[:n], words[n+1:]) {
			return n
		}
		return 0
	}
	return max(0, slices.IndexFunc(words, func(word string) bool {
		r, _ := utf8.DecodeRuneInString(word)
		return unicode.IsUpper(r)
	}))
}
