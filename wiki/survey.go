package wiki

import (
	"fmt"
	"slices"
	"strings"

	"daphnis/internal/static"
	"daphnis/wiki/internal/robots"
)

// Survey names the settings and files that do not work as their author will expect.
func (s *Site) Survey() (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	for _, name := range s.Hosts {
		h := s.hosts[name]
		if main := h.spaces[0]; s.MainPage != "" && s.MainPage != Defaults().MainPage && main.Page(main.present(s.MainPage)) == nil {
			warn("wiki.main_page is %q, but %s has no such page, so its front page has no text; write it, or name another", s.MainPage, name)
		}
		_, overruled := h.mergedRobots()
		for _, path := range overruled {
			warn("your robots.txt allows %q, which is left out since the speed bump counts it as costly; add it to bump.exceptions", path)
		}
		theirs := append(h.static.Robots(), h.spaces[0].reader()(robotsPage))
		warnings = append(warnings, robots.Review(h.robots, theirs...)...)
		for _, m := range s.MountsOf(name) {
			warnings = append(warnings, m.Survey(func(address string) bool { sp, _ := h.locate(address); return sp.name != "" })...)
		}
		neighbours := static.Neighbours{Host: name, Pages: h.texts, Answers: s.answersBesideFolders(h)}
		warnings = append(warnings, h.static.DeadEnds(neighbours)...)
		for _, r := range s.Redirects {
			if hidden := h.pageHiddenBy(r); hidden != "" {
				warn("wiki.redirects takes %q elsewhere, which hides the page at %q", r.From, hidden)
			}
		}
	}
	return warnings
}

// texts yields the address and text of each page.
func (h *host) texts(yield func(address string, text []byte) bool) {
	for _, sp := range h.spaces {
		read := sp.reader()
		for _, p := range sp.Pages() {
			if !yield(strings.TrimSuffix("/"+sp.name, "/")+"/page/"+p.Name, read(p.Name)) {
				return
			}
		}
	}
}

// answersBesideFolders returns a test for the addresses of spaces and redirects.
func (s *Site) answersBesideFolders(h *host) func(address string) bool {
	return func(address string) bool {
		redirected := slices.ContainsFunc(s.Redirects, func(r Redirect) bool {
			_, fits := r.Apply(h.name, address)
			return fits
		})
		sp, _ := h.locate(address)
		return redirected || sp.name != ""
	}
}

func (h *host) pageHiddenBy(r Redirect) string {
	for _, sp := range h.spaces {
		for _, p := range sp.Pages() {
			path := strings.TrimSuffix("/"+sp.name, "/") + "/page/" + p.Name
			if _, fits := r.Apply(h.name, path); fits {
				return path
			}
		}
	}
	return ""
}
