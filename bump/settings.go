package bump

import (
	"net/netip"
	"time"

	"github.com/gaissmai/bart"

	"daphnis/internal/base/units"
)

// Settings are the limits. docs/settings.md explains each. A count
// of 0 turns its rule off.
type Settings struct {
	Enabled bool
	DryRun  bool
	Allow   []netip.Prefix
	Deny    []netip.Prefix

	// Blocks.
	Requests        int
	Window          time.Duration
	Suspicious      int
	Assets          int
	Honeypot        bool
	Block           time.Duration
	KnockLimit      time.Duration
	MaxBlock        time.Duration
	Flood           int
	Unanswered      int
	UnansweredBlock time.Duration

	// Doubts.
	Restrict        Restrict
	Sustained       int
	SustainedWindow time.Duration
	Share           int // off by default
	RobotShare      int // off by default
	ShareOf         int // at most MaxShareOf
	RobotMemory     time.Duration
	Orphans         int
	OrphanWindow    time.Duration
	Crowd           int // off by default
	CrowdWindow     time.Duration
	Grace           time.Duration
	Crawl           int // the cold purse, at most MaxCrawl; 0 turns off both
	CrawlLed        int // the led purse
	CrawlWindow     time.Duration
	Pace            time.Duration

	// Questions. Without any, nobody is asked.
	Questions []Question
	Pass      time.Duration
	Passes    int
	Guesses   int
	LiftEvery time.Duration
	Spare     time.Duration

	// Networks.
	NetworkDoubt  int // off by default; at most MaxNetworkCount
	NetworkBlock  int // at most MaxNetworkCount
	NetworkWindow time.Duration

	Memory      time.Duration
	MaxVisitors int
}

// Upper bounds that the tables impose on settings.
const (
	MaxShareOf      = 32
	MaxNetworkCount = 16
	MaxUnanswered   = 250
)

// Restrict says when costly views lead to a question.
type Restrict string

// The values of Settings.Restrict.
const (
	RestrictAuto   Restrict = "auto" // when in doubt
	RestrictAlways Restrict = "always"
	RestrictNever  Restrict = "never"
)

// Defaults returns the settings of an empty config.
func Defaults() Settings {
	return Settings{
		Enabled:         true,
		Requests:        30,
		Window:          time.Minute,
		Suspicious:      10,
		Assets:          600,
		Honeypot:        true,
		Block:           time.Minute,
		KnockLimit:      16 * time.Minute,
		MaxBlock:        28 * units.Day,
		Flood:           1000,
		Unanswered:      5,
		UnansweredBlock: 30 * time.Minute,

		Restrict:        RestrictAuto,
		Sustained:       120,
		SustainedWindow: 30 * time.Minute,
		RobotMemory:     time.Hour,
		Orphans:         5,
		OrphanWindow:    30 * time.Minute,
		Grace:           time.Minute,
		Crawl:           12,
		CrawlLed:        40,
		CrawlWindow:     6 * time.Hour,
		Pace:            1500 * time.Millisecond,

		Questions: []Question{
			{"What is the opposite of cold?", []string{"hot", "warm"}},
			{"How many legs does a cat have?", []string{"4", "four"}},
		},
		Pass:      time.Hour,
		Passes:    40,
		Guesses:   10,
		LiftEvery: time.Hour,
		Spare:     30 * units.Day,

		NetworkBlock:  3,
		NetworkWindow: time.Hour,
		Memory:        units.Day,
		MaxVisitors:   100_000,

		// The rules that read these two are off.
		ShareOf:     30,
		CrowdWindow: time.Minute,
	}
}

// Asks reports whether doubt can lead to a question.
func (s *Settings) Asks() bool { return len(s.Questions) > 0 && s.Restrict != RestrictNever }

// CrawlDelay returns the pause, in seconds, that keeps a crawler inside every
// limit with a third to spare.
func (s *Settings) CrawlDelay() int {
	var gap time.Duration
	if s.Requests > 0 {
		gap = s.Window / time.Duration(s.Requests)
	}
	if s.Sustained > 0 && s.Asks() {
		gap = max(gap, s.sustainedGap())
	}
	return max(1, units.Seconds(gap*4/3))
}

func (s *Settings) sustainedGap() time.Duration {
	return s.SustainedWindow / time.Duration(s.Sustained)
}

// rules are Settings in the form that decisions need. They never change.
type rules struct {
	Settings
	allow, deny *bart.Lite
	limits      limits
	purses      [numArrivals]capacity
}

func compile(s Settings) *rules {
	r := &rules{Settings: s, allow: prefixSet(s.Allow), deny: prefixSet(s.Deny), limits: limitsOf(&s)}
	if s.Crawl > 0 {
		r.purses[cold] = capacity{s.Crawl, s.CrawlWindow}
		r.purses[led] = capacity{s.CrawlLed, s.CrawlWindow}
	}
	return r
}

func prefixSet(prefixes []netip.Prefix) *bart.Lite {
	set := new(bart.Lite)
	for _, p := range prefixes {
		set.Insert(p)
	}
	return set
}
