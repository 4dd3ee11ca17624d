package markdown

import (
	"cmp"
	"fmt"
	"path"
	"strings"
	"unicode"

	"daphnis/internal/static"
	"daphnis/internal/urlpath"
)

type link struct{ url, label string }

// addLink notes a link for the end of the block, and returns its text.
func (c *converter) addLink(address, label string, isImage bool) string {
	label = strings.Join(strings.Fields(label), " ")
	switch {
	case strings.HasPrefix(address, "data:"):
		c.Pictures++
		return "[" + cmp.Or(label, "Picture") + "]"
	case address == "":
		return label
	}
	c.links = append(c.links, link{c.resolve(address, isImage), label})
	return label
}

// addNamed takes Obsidian's forms too: [[folder/Page#Heading|label]] and ![[photo.jpg|300]].
func (c *converter) addNamed(n *otherLink) string {
	target, label := strings.TrimSpace(n.target), strings.TrimSpace(n.label)
	name, heading, _ := strings.Cut(target, "#")
	if n.embedded && strings.Trim(label, "0123456789x") == "" { // a size
		label = ""
	}
	if name == "" {
		return cmp.Or(label, heading)
	}
	if heading == "" { // as in C#
		name = target
	}
	label = cmp.Or(label, strings.TrimSuffix(path.Base(name)+" › "+heading, " › "))
	c.links = append(c.links, link{c.local(name, false), label})
	return label
}

// resolve leads a link to a neighbouring file into the wiki, and escapes what would end a link line's address.
func (c *converter) resolve(address string, isImage bool) string {
	name, _, _ := strings.Cut(address, "#")
	isRelative := name != "" && !strings.ContainsAny(name, ":?") && !strings.HasPrefix(name, "/")
	if strings.HasPrefix(name, "www.") {
		address = "https://" + address
	} else if isRelative {
		address = c.local(urlpath.Unescape(name), isImage) + address[len(name):]
	}

	var b strings.Builder
	for _, r := range address {
		if !unicode.IsSpace(r) && !unicode.IsControl(r) {
			b.WriteRune(r)
			continue
		}
		for _, octet := range []byte(string(r)) {
			fmt.Fprintf(&b, "%%%02X", octet)
		}
	}
	return b.String()
}

// local drops folders, since the wiki has none.
func (c *converter) local(name string, isImage bool) string {
	name = path.Base(name)
	extension := path.Ext(name)
	if isOneOf(strings.ToLower(extension), ".md .markdown .gmi") {
		return c.space + "/page/" + urlpath.Escape(strings.TrimSuffix(name, extension))
	}
	isFile := isImage || static.TypeByName(name) != static.Unknown && !isOneOf(extension, ".js .com .org")
	if isFile {
		return c.space + "/file/" + urlpath.Escape(name)
	}
	return c.space + "/page/" + urlpath.Escape(name)
}

func (c *converter) writeLinks() {
	written := map[link]bool{}
	for _, l := range c.links {
		switch {
		case written[l]:
		case l.label == "" || l.label == l.url:
			c.Text.Raw("=> ", l.url)
		default:
			c.Text.Link(l.url, l.label)
		}
		written[l] = true
	}
	c.links = nil
}
