package bump

import (
	"path"
	"strings"

	"daphnis/internal/route"
)

// The speed bump's own addresses.
const (
	BasePath     = route.BumpPath
	AskPath      = route.AskPath
	HelpPath     = route.HelpPath
	HoneypotPath = route.TrapPath

	// The web's refusals need these two.
	StylePath = route.StylePath
	IconPath  = route.IconPath
)

// Class is the kind of thing that a request asks for.
type Class uint8

// The classes. Costly, View and Honeypot count as costly views.
const (
	Plain      Class = iota
	Submission       // an upload, a posted form or a typed change
	Asset            // an image, style or script: on a limit of its own
	Help             // the question, the help page and their style: open to the blocked
	Robots           // robots.txt
	Costly           // disallowed by robots.txt
	View             // disallowed, and about one page
	Honeypot
	Prompt // a prompt, or the form before an action: on a limit of its own
)

func (c Class) costly() bool { return c >= Costly && c <= Honeypot }

// subject is a short hash of a page's space and name, or of a file's path; 0 is
// none. A collision only makes an orphan look opened.
type subject uint16

func hash(parts ...string) uint64 {
	h := uint64(14695981039346656037) // FNV-1a
	for _, s := range parts {
		for i := range len(s) {
			h = (h ^ uint64(s[i])) * 1099511628211
		}
	}
	return h
}

func short(h uint64) subject { return max(1, subject(h^h>>16^h>>32^h>>48)) }

// Target is a classified request. The zero value is a plain one.
type Target struct {
	Class   Class
	subject subject
	url     uint64 // a hash of path and query, for a costly view
	links   route.Links

	disallowed bool // by robots.txt, though it is no costly view
	file       bool // an upload, or something that the wiki has no route for
	embeddable bool // other sites have reason to fetch it
	source     bool // a prompt that holds a page's text
	isPage     bool // plain, and may have links: no upload, asset or feed
	earns      bool // the current text of a page of the wiki
	onWeb      bool
	foreign    bool // another program's; see Kind
	open       bool // an asset of that, with more room
}

// Suspicious reports whether robots.txt disallows the target.
func (t Target) Suspicious() bool { return t.Class.costly() || t.disallowed }

// Uploaded returns the target of a Titan upload to t's path, which counts in
// full whatever the path.
func (t Target) Uploaded() Target { return Target{Class: Submission, subject: t.subject} }

// Posted is Uploaded for a form, which may also be the answer to the question.
func (t Target) Posted() Target {
	if t.Class == Help {
		return t
	}
	return t.Uploaded()
}

// Method is how a request was made.
type Method uint8

// The methods.
const (
	GeminiGet Method = iota
	WebGet
	WebPost
	TitanUpload
	TitanEdit
)

// Describe classifies a request. The path is as urlpath.Clean returns it, and
// input is the decoded query.
func (p *Paths) Describe(path, input string, how Method) Target {
	return p.DescribeRoute(route.Match{}, path, input, how)
}

// DescribeRoute is Describe for a caller that has the path's Route already.
func (p *Paths) DescribeRoute(m route.Match, path, input string, how Method) Target {
	if m.Whole != path || path == "" {
		m = p.Route(path)
	}
	t := p.classify(m, input)
	t.onWeb = how == WebGet

	typed := strings.TrimSpace(input) != ""
	asksForInput := m.Asks == route.Always || m.Asks == route.ForQuery && !typed
	switch {
	case how == TitanUpload, how == GeminiGet && m.Changes && typed:
		return t.Uploaded()
	case how == WebPost:
		return t.Posted()
	case how == TitanEdit:
		return Target{Class: Prompt, source: true}
	case m.Who == route.Admin:
		return t
	case m.Changes || asksForInput:
		return Target{Class: Prompt, disallowed: t.Suspicious(), source: m.Form == route.Page}
	}
	return t
}

// Classify takes a path alone, as urlpath.Clean returns it. It cannot tell a
// prompt from a view; Describe does.
func (p *Paths) Classify(full string) Target {
	return p.classify(p.Route(full), "")
}

func (p *Paths) classify(m route.Match, input string) Target {
	switch m.View {
	case route.Ask, route.Help:
		return Target{Class: Help}
	case route.Style, route.Icon:
		if m.Path == StylePath || m.Path == IconPath {
			return Target{Class: Help, embeddable: true}
		}
		return Target{Class: Asset, embeddable: true}
	case route.Robots:
		return Target{Class: Robots}
	case route.Trap:
		return Target{Class: Honeypot}
	default:
	}

	full := m.Whole
	local := full
	if m.Space != "" {
		local = full[1+len(m.Space):]
	}
	t := Target{links: m.Links, file: m.View == route.Upload || m.View == route.NoView && route.Mountable(local)}
	if m.About == route.APage {
		t.subject = short(hash(m.Space, "/", m.Name))
	} else if t.file || m.Cost == route.Cheap && m.View != route.NoView {
		t.subject = short(hash(full))
	}

	switch {
	case p.disallowed(full, local, input != ""):
		t.Class = Costly
		t.url = hash(strings.TrimSuffix(full, "/"), "?", input)
		if m.About == route.APage {
			t.Class = View
		}
		return t
	case t.file && IsAsset(full):
		t.Class = Asset
	}
	t.embeddable = t.file || m.Cost == route.Heavy
	t.isPage = t.Class == Plain && t.subject != 0 && m.View != route.Upload
	t.earns = m.View == route.PageText && m.Rest == ""
	return t
}

// IsAsset reports whether a name ends like something that a browser fetches unasked.
func IsAsset(name string) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".css", ".js", ".mjs", ".woff", ".woff2", ".ttf", ".otf", ".eot", ".ico":
		return true
	}
	return IsImage(name)
}

// IsImage reports whether a name ends like an image that browsers show.
func IsImage(name string) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".png", ".jpg", ".jpeg", ".gif", ".webp", ".avif", ".svg", ".bmp":
		return true
	}
	return false
}
