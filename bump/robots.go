package bump

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
)

// RobotsTxt returns the rules for crawlers. There is one group, "*", and no
// empty Disallow line, since some Gemini crawlers misread anything else.
func (p *Paths) RobotsTxt(spaces []string, s *Settings) []byte {
	text := []byte("User-agent: *\n")
	for _, space := range append([]string{""}, spaces...) {
		if space != "" {
			space = "/" + space
		}
		// These come first, for crawlers that take the first line that fits.
		for _, path := range p.exempt(space) {
			text = fmt.Appendf(text, "Allow: %s\n", robotsPath(path))
		}
		for _, pattern := range p.Suspicious {
			text = fmt.Appendf(text, "Disallow: %s\n", robotsPath(space+pattern))
		}
	}
	return fmt.Appendf(text, "Disallow: %s\nDisallow: %s\nCrawl-delay: %d\n", AskPath, HoneypotPath, s.CrawlDelay())
}

func robotsPath(pattern string) string {
	pattern, anchored := strings.CutSuffix(pattern, "$")
	if anchored {
		return strings.ReplaceAll(urlpath.EscapePath(pattern), "%2A", "*") + "$"
	}
	// Without the final *, crawlers that know no wildcards understand it too.
	return strings.ReplaceAll(urlpath.EscapePath(strings.TrimRight(pattern, "*")), "%2A", "*")
}

// exempt returns the paths in a space that a pattern disallows and an exception
// allows again, as far as they can be listed: routes, and plain text after a ^.
func (p *Paths) exempt(space string) (paths []string) {
	consider := func(local, end string) {
		full := space + local
		if p.listed(full, local, false) && !p.disallowed(full, local, false) && !slices.Contains(paths, full+end) {
			paths = append(paths, full+end)
		}
	}
	for r := range route.All() {
		if r.About == route.Nothing && (!r.Top || space == "") {
			consider(r.Path, "")
		}
	}
	for _, re := range p.Exceptions {
		if literal, end, ok := literalOf(re); ok {
			consider(literal, end)
		}
	}
	return paths
}

// literalOf returns the text of an expression that is a ^ and then plain text.
// If a $ follows the text, end is "$".
func literalOf(re *regexp.Regexp) (literal, end string, ok bool) {
	body, rooted := strings.CutPrefix(re.String(), "^")
	body, anchored := strings.CutSuffix(body, "$")
	inner, err := regexp.Compile(body)
	if err != nil || !rooted {
		return "", "", false
	}

	if anchored {
		end = "$"
	}
	literal, ok = inner.LiteralPrefix()
	return literal, end, ok
}
