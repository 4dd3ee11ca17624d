package markdown

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"strings"
	"unicode"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/static"
)

type link struct{ url, label, title string }

// Space is where the names of pages and files lead.
type Space struct {
	Prefix string // "" or "/NAME"
	// HasPage settles what a name with "#" or "/" means. It may be nil.
	HasPage func(name string) bool
}

func (s Space) has(name string) bool { return s.HasPage != nil && s.HasPage(name) }

// These are never changed.
var (
	headingMark  = regexp.MustCompile(`(?:^|\S)#[^\s#]`)  // unlike that in "C# notes" or "Issue #5"
	slashInWords = regexp.MustCompile(`\d/\d|\s/|/\s|/$`) // unlike a folder's
)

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
	c.links = append(c.links, link{url: c.resolve(address, isImage), label: label})
	return label
}

// addTitled is addLink for a link with a title, which goes on the link line.
func (c *converter) addTitled(address, label, title string, isImage bool) string {
	waiting := len(c.links)
	label = c.addLink(address, label, isImage)
	if len(c.links) > waiting && title != label {
		c.links[waiting].title = title
	}
	return label
}

// addNamed takes Obsidian's forms too: [[folder/Page#Heading|label]] and ![[photo.jpg|300]].
func (c *converter) addNamed(n *otherLink) string {
	target := strings.TrimSpace(n.target)
	label := strings.TrimSpace(n.label)
	name := target
	var heading string
	mark := headingMark.FindStringIndex(target)
	if mark != nil && !c.space.has(target) {
		at := strings.LastIndexByte(target[:mark[1]], '#')
		name = target[:at]
		heading = target[at+1:]
	}
	if n.embedded && strings.Trim(label, "0123456789x") == "" { // a size
		label = ""
	}
	if name == "" {
		return cmp.Or(label, heading)
	}
	label = cmp.Or(label, strings.TrimSuffix(name+" › "+heading, " › "))

	// No name can hold a slash. Where it is not a folder's, a hyphen stands for it.
	hyphened := strings.ReplaceAll(name, "/", "-")
	address := c.local(name, false)
	if c.space.has(hyphened) && !n.embedded {
		address = c.space.Prefix + "/page/" + urlpath.Escape(hyphened)
	} else if slashInWords.MatchString(name) && !n.embedded {
		address = c.local(hyphened, false)
	}
	c.links = append(c.links, link{url: address, label: label})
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
		return c.space.Prefix + "/page/" + urlpath.Escape(strings.TrimSuffix(name, extension))
	}
	isFile := isImage || static.TypeByName(name) != static.Unknown && !isOneOf(extension, ".js .com .org")
	if isFile {
		return c.space.Prefix + "/file/" + urlpath.Escape(name)
	}
	return c.space.Prefix + "/page/" + urlpath.Escape(name)
}

func (c *converter) writeLinks() {
	written := map[link]bool{}
	for _, l := range c.links {
		switch {
		case written[l]:
		case l.title != "":
			c.Text.Link(l.url, strings.TrimSpace(l.label+" ("+l.title+")"))
		case l.label == "" || l.label == l.url:
			c.Text.Raw("=> ", l.url)
		default:
			c.Text.Link(l.url, l.label)
		}
		written[l] = true
	}
	c.links = nil
}
