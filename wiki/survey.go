package wiki

import (
	"fmt"
	"strings"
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
		for _, m := range s.MountsOf(name) {
			warnings = append(warnings, m.Survey(func(address string) bool { sp, _ := h.locate(address); return sp.name != "" })...)
		}
		for _, r := range s.Redirects {
			if hidden := h.pageHiddenBy(r); hidden != "" {
				warn("wiki.redirects takes %q elsewhere, which hides the page at %q", r.From, hidden)
			}
		}
	}
	return warnings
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
