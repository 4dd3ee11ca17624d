package photo

import (
	"bytes"
	"encoding/base64"
	"regexp"
	"slices"
	"strings"
)

// These are never changed.
var (
	xmlTag       = regexp.MustCompile(`<([\w.:-]+)(?:"[^"]*"|'[^']*'|[^<>"'])*>`)
	xmlAttribute = regexp.MustCompile(`([\w.:-]+)\s*=\s*(?:"[^"]*"|'[^']*')`)
	coordinate   = regexp.MustCompile(`(?i):(?:gps)?(?:latitude|longt?itude)\s*[=>]`)
	encodedJPEG  = regexp.MustCompile(`["'>]/9j/[A-Za-z0-9+/]+`)
)

// namesPlace goes by a property's local name, since a file chooses its own prefixes and makers have their own schemas.
func namesPlace(name []byte) bool {
	prefix, local, found := strings.Cut(strings.ToLower(string(name)), ":")
	if !found || prefix == "xmlns" {
		return false
	}
	return strings.HasPrefix(local, "gps") && local != "gpsversionid" || slices.Contains([]string{
		"latitude", "longitude", "longtitude", "absolutealtitude", "earthpose",
		"location", "sublocation", "locationcreated", "locationshown", "locationname", "shotlocation",
		"city", "state", "provincestate", "country", "countryname", "countrycode",
	}, local)
}

// xmp puts spaces in the place of each property that tells a place. RDF can write one as an element or as an attribute.
func (s *scan) xmp(text []byte) {
	rest := text
	for {
		m := xmlTag.FindSubmatchIndex(rest)
		if m == nil {
			break
		}
		tag := rest[m[0]:m[1]]
		name := rest[m[2]:m[3]]
		if namesPlace(name) {
			end := elementEnd(rest, m[1], string(name))
			if end < 0 {
				s.stuck = true
				break
			}
			blank(rest[m[0]:end])
		}
		for _, a := range xmlAttribute.FindAllSubmatchIndex(tag, -1) {
			if namesPlace(tag[a[2]:a[3]]) {
				blank(tag[a[0]:a[1]])
			}
		}
		rest = rest[m[1]:]
	}

	for _, m := range encodedJPEG.FindAllIndex(text, maxBlocks) {
		s.encodedPicture(text[m[0]+1 : m[1]])
	}
	// What is left is cut short, or in UTF-16.
	if coordinate.Match(bytes.ReplaceAll(text, []byte{0}, nil)) {
		s.stuck = true
	}
}

// elementEnd returns where the element ends whose start tag ends at from, or -1.
func elementEnd(text []byte, from int, name string) int {
	if text[from-2] == '/' {
		return from
	}
	for {
		i := bytes.Index(text[from:], []byte("</"+name))
		if i < 0 {
			return -1
		}
		from += i + len("</"+name)
		if rest := bytes.TrimLeft(text[from:], " \t\r\n"); bytes.HasPrefix(rest, []byte(">")) {
			return len(text) - len(rest) + 1
		}
	}
}

// encodedPicture cleans a JPEG in base64. Phones keep a portrait's unblurred original so.
func (s *scan) encodedPicture(text []byte) {
	text = text[:len(text)/4*4]
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err == nil {
		s.within(data, func(part *scan) { part.sweep(0) })
		base64.StdEncoding.Encode(text, data)
	}
}
