package wiki

import (
	"fmt"
	"slices"
	"strings"

	"daphnis/internal/static"
	"daphnis/wiki/internal/robots"
	"daphnis/wiki/store"
)

// Survey names the settings and files that do not work as their author will expect.
func (s *Site) Survey() (warnings []string) {
	for _, name := range s.Hosts {
		warnings = append(warnings, s.surveyHost(s.hosts[name])...)
	}
	return warnings
}

func (s *Site) surveyHost(h *host) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }

	main := h.spaces[0]
	isChosen := s.MainPage != "" && s.MainPage != Defaults().MainPage
	if isChosen && main.Page(main.present(s.MainPage)) == nil {
		warn("wiki.main_page is %q, but %s has no such page, so its front page has no text; write it, or name another",
			s.MainPage, h.name)
	}

	_, overruled := h.mergedRobots()
	for _, path := range overruled {
		warn("your robots.txt allows %q, which is left out since the speed bump counts it as costly; "+
			"add it to bump.exceptions", path)
	}
	warnings = append(warnings, robots.Review(h.robots, h.operatorsRobots()...)...)

	for _, m := range s.MountsOf(h.name) {
		warnings = append(warnings, m.Survey(h.isInNamedSpace)...)
	}
	neighbours := static.Neighbours{Host: h.name, Pages: h.texts, Answers: s.answersBesideFolders(h)}
	warnings = append(warnings, h.static.DeadEnds(neighbours)...)

	for _, r := range s.Redirects {
		if hidden := h.pageHiddenBy(r); hidden != "" {
			warn("wiki.redirects takes %q elsewhere, which hides the page at %q", r.From, hidden)
		}
	}
	return warnings
}

func (h *host) isInNamedSpace(path string) bool {
	sp, _ := h.locate(path)
	return sp.name != ""
}

// pathOf returns the clean path of a page, which is not encoded.
func (s *space) pathOf(p *store.Page) string {
	return strings.TrimSuffix("/"+s.name, "/") + "/page/" + p.Name
}

// texts yields the address and text of each page.
func (h *host) texts(yield func(address string, text []byte) bool) {
	for _, sp := range h.spaces {
		read := sp.reader()
		for _, p := range sp.Pages() {
			if !yield(sp.pathOf(p), read(p.Name)) {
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
		return redirected || h.isInNamedSpace(address)
	}
}

func (h *host) pageHiddenBy(r Redirect) string {
	for _, sp := range h.spaces {
		for _, p := range sp.Pages() {
			path := sp.pathOf(p)
			if _, fits := r.Apply(h.name, path); fits {
				return path
			}
		}
	}
	return ""
}
