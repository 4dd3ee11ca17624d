package bump

import "fmt"

// Rule names the reason for a decision.
type Rule uint8

// The rules. Saved blocks hold their names, not their numbers.
const (
	NoRule Rule = iota

	RuleRate
	RuleSuspicious
	RuleHoneypot
	RuleUnanswered
	RuleKnock
	RuleNetwork
	RuleManual
	RuleImported
	RuleAssets
	RuleGuesses

	RuleSustained
	RuleShare
	RuleOrphans
	RuleProbation
	RuleNeighbours
	RuleCrowd
	RuleRestrict

	RuleDenyList
	RuleNoAgent
	RuleAgent
	RuleLibrary
	RuleReferrer
	RuleFakeBot
	RuleNoCompression

	RuleFlood
	RuleOverload
	RulePlainLinks

	RuleCrawl
	RulePace
	RuleComment
	RuleCrawlDelay
	RulePrompts
	RulePrefetch
	RuleEmbedded
	RuleElsewhere

	numRules
)

func (r Rule) text() (name, meaning string) {
	t := [numRules][2]string{
		NoRule:            {"-", ""},
		RuleRate:          {"rate", "too many requests"},
		RuleSuspicious:    {"suspicious", "too many costly views"},
		RuleHoneypot:      {"honeypot", "followed the link that says not to"},
		RuleUnanswered:    {"unanswered", "went on without answering the question"},
		RuleKnock:         {"knock", "did not wait out a block"},
		RuleNetwork:       {"network", "the whole network is blocked"},
		RuleManual:        {"manual", "blocked by an admin"},
		RuleImported:      {"imported", "blocked by Phoebe"},
		RuleAssets:        {"assets", "too many images and styles"},
		RuleGuesses:       {"guesses", "too many wrong answers"},
		RuleSustained:     {"sustained", "many requests for a long time"},
		RuleShare:         {"share", "mostly costly views"},
		RuleOrphans:       {"orphans", "views of pages that were never opened"},
		RuleProbation:     {"probation", "left questions unanswered before"},
		RuleNeighbours:    {"neighbours", "others in the network were blocked"},
		RuleCrowd:         {"crowd", "part of a crawl from many addresses"},
		RuleRestrict:      {"restrict", "costly views always need an answer"},
		RuleDenyList:      {"denylist", "the address is on the deny list"},
		RuleNoAgent:       {"no-agent", "the request has no User-Agent"},
		RuleAgent:         {"agent", "the User-Agent is on the deny list"},
		RuleLibrary:       {"library", "the User-Agent names only an HTTP library"},
		RuleReferrer:      {"referrer", "the referrer is on the deny list"},
		RuleFakeBot:       {"fake-bot", "the address does not belong to the search engine in the User-Agent"},
		RuleNoCompression: {"no-compression", "robots must accept gzip"},
		RuleFlood:         {"flood", "closed before the handshake"},
		RuleOverload:      {"overload", "costly view shed under load"},
		RulePlainLinks:    {"plain-links", "a robot got a page without costly links"},
		RuleCrawl:         {"crawl", "too many have come to costly views in this way"},
		RulePace:          {"pace", "many costly views, at a person's pace"},
		RuleComment:       {"comment", "a comment without a token needs an answer"},
		RuleCrawlDelay:    {"crawl-delay", "an obedient robot was slowed down"},
		RulePrompts:       {"prompts", "too many prompts and forms"},
		RulePrefetch:      {"prefetch", "fetched ahead by a browser"},
		RuleEmbedded:      {"embedded", "embedded in a page"},
		RuleElsewhere:     {"elsewhere", "many requests that another site led to"},
	}[r]
	return t[0], t[1]
}

// String returns the rule's name, which is one word.
func (r Rule) String() string {
	name, _ := r.text()
	return name
}

// Meaning says in a few words what the rule saw.
func (r Rule) Meaning() string {
	_, meaning := r.text()
	return meaning
}

// MarshalText returns the rule's name.
func (r Rule) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads a rule's name.
func (r *Rule) UnmarshalText(text []byte) error {
	for rule := range numRules {
		if rule.String() == string(text) {
			*r = rule
			return nil
		}
	}
	return fmt.Errorf("unknown rule %q", text)
}
