package gemtext

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// prose writes text in which a bare address may become a link. Search engines
// are told not to count it, since anyone may be able to comment.
func (r *renderer) prose(text string) {
	for r.Addresses {
		start, end := findAddress(text)
		if start < 0 {
			break
		}
		r.text(text[:start])
		r.address(text[start:end])
		text = text[end:]
	}
	r.text(text)
}

func (r *renderer) address(text string) {
	u, ok := ParseURL(text)
	if !ok || !r.mayLink(u) {
		r.text(text)
		return
	}
	href := r.href(u)
	if href == "" {
		r.text(text)
		return
	}
	r.anchorTo(href, ` rel="nofollow ugc"`, text)
}

func (r *renderer) mayLink(u *url.URL) bool {
	isTrap := r.Hidden != "" && strings.Contains(u.Path, r.Hidden)
	isPlainHost := u.Hostname() != "" && u.User == nil // what stands before an @ could pass for the host
	return isPlainHost && !isTrap && !r.omits(u)
}

// findAddress returns where the first address in a text is, or -1.
func findAddress(text string) (start, end int) {
	from := 0
	for {
		i := strings.Index(text[from:], "://")
		if i < 0 {
			return -1, -1
		}
		colon := from + i
		from = colon + len("://")
		start = len(strings.TrimRightFunc(text[:colon], func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }))
		switch strings.ToLower(text[start:colon]) {
		case "https", "http", "gemini":
			return start, from + addressLength(text[from:])
		}
	}
}

// addressLength leaves out the punctuation of the sentence, and a bracket that the address has not opened.
func addressLength(text string) int {
	depth := 0
	end := strings.IndexFunc(text, func(r rune) bool {
		switch r {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		return depth < 0 || endsAddress(r)
	})
	if end >= 0 {
		text = text[:end]
	}
	return len(strings.TrimRight(beforeDash(text), ".,;:!?'*"))
}

func endsAddress(r rune) bool {
	foreign := r >= utf8.RuneSelf && unicode.IsPunct(r) && r != '–'
	unseen := unicode.In(r, unicode.White_Space, unicode.Cc, unicode.Cf)
	return foreign || unseen || strings.ContainsRune("<>\"`|", r)
}

// beforeDash cuts an address at a dash of the sentence. An en dash
// before a capital or a digit is part of a name, as in Bose–Einstein or 1914–18.
func beforeDash(text string) string {
	for i, r := range text {
		if r != '–' {
			continue
		}
		next, _ := utf8.DecodeRuneInString(text[i+len("–"):])
		if !unicode.IsUpper(next) && !unicode.IsDigit(next) {
			return text[:i]
		}
	}
	return text
}
