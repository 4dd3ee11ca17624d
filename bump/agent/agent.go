// Package agent holds the speed bump's rules that only HTTP makes possible:
// those about User-Agent, Referer and Accept-Encoding.
package agent

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"daphnis/bump"
)

// Settings switch the rules. docs/settings.md explains each.
type Settings struct {
	RequireAgent       bool
	DenyAgents         []string // parts of a User-Agent, in any case
	DenyReferrers      []string // parts of a Referer, in any case
	DenyLibraries      bool
	VerifyBots         bool
	RequireCompression bool
	PlainLinks         bool
}

// Defaults returns the settings of an empty config.
func Defaults() Settings {
	return Settings{
		RequireAgent: true,
		VerifyBots:   true,
		PlainLinks:   true,
		DenyAgents: []string{
			"AhrefsBot", "SemrushBot", "MJ12bot", "DotBot", "BLEXBot", "DataForSeoBot",
			"GPTBot", "ClaudeBot", "CCBot", "Bytespider", "Amazonbot", "meta-externalagent",
		},
		DenyReferrers: []string{"semalt.com", "buttons-for-website.com"},
	}
}

// Headers are the parts of a request that the rules read.
type Headers struct {
	Agent, Referrer string
	NoGzip          bool // known not to accept gzip; a log does not say
}

// A Verifier reports whether addr is known not to belong to the search engine.
type Verifier func(addr netip.Addr, bot Bot) (fake bool)

// Rules applies Settings. It is safe for concurrent use.
type Rules struct {
	Settings
	isFake  Verifier
	library *regexp.Regexp
}

// New returns the rules. Without a verifier, search engines are taken at their word.
func New(s Settings, isFake Verifier) *Rules {
	s.DenyAgents = lowered(s.DenyAgents)
	s.DenyReferrers = lowered(s.DenyReferrers)
	return &Rules{Settings: s, isFake: isFake, library: regexp.MustCompile(libraryAgent)}
}

// libraryAgent fits a lower-case User-Agent that names an HTTP library and its version, but no contact.
const libraryAgent = `^(curl|wget|python-requests|python-urllib|python-httpx|python|aiohttp|go-http-client|` +
	`java|java-http-client|okhttp|apache-httpclient|libwww-perl|ruby|php|guzzlehttp|` +
	`axios|node-fetch|node|undici)(/[^;+@]*)?$`

func lowered(list []string) []string {
	out := make([]string, len(list))
	for i, s := range list {
		out[i] = strings.ToLower(s)
	}
	return out
}

// Apply notes on r whether it comes from a robot, and the rule that refuses it.
func (rules *Rules) Apply(r *bump.Request, h Headers) {
	agent := strings.ToLower(strings.TrimSpace(h.Agent))
	r.Robot = isRobot(agent)
	r.Agent = h.Agent
	switch {
	case rules.RequireAgent && agent == "":
		r.Refusal = bump.RuleNoAgent
	case containsAny(agent, rules.DenyAgents):
		r.Refusal = bump.RuleAgent
	case rules.DenyLibraries && rules.library.MatchString(agent):
		r.Refusal = bump.RuleLibrary
	case containsAny(strings.ToLower(h.Referrer), rules.DenyReferrers):
		r.Refusal = bump.RuleReferrer
	case rules.VerifyBots && rules.impostor(r.Addr, agent):
		r.Refusal = bump.RuleFakeBot
	case rules.RequireCompression && r.Robot && h.NoGzip:
		r.Refusal = bump.RuleNoCompression
	}
}

// isRobot does without a regular expression, which would take a tenth of a request's time.
func isRobot(agent string) bool {
	// "Cubot" is a make of phone, and it is followed by a space or an underscore.
	return strings.HasSuffix(agent, "bot") || containsAny(agent, []string{
		"bot/", "bot;", "bot)", "bot-", "robot",
		"crawl", "spider", "slurp", "scrap", "archiver", "nutch",
		"+http://", "+https://",
	})
}

func (rules *Rules) impostor(addr netip.Addr, agent string) bool {
	bot := claimed(agent)
	return bot != "" && rules.isFake != nil && rules.isFake(addr, bot)
}

func containsAny(s string, parts []string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
}
