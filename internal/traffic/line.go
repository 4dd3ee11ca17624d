// Package traffic writes and reads bump.log: all that the speed bump was told,
// without a visitor's address, token or query.
package traffic

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"daphnis/bump"
)

// version stands in every line, so that logs can be cut and joined freely.
// Version 2 only adds facts.
const (
	version      = "daphnis-2"
	firstVersion = "daphnis-1"
)

// TimeLayout is how a line has its time: to the millisecond, like the engine's clock.
const TimeLayout = "2006-01-02T15:04:05.000Z"

// Event is what a line tells of.
type Event string

// The events. The first five are requests, in the order of bump.Method.
const (
	GeminiGet   Event = "gemini"
	WebGet      Event = "get"
	WebPost     Event = "post"
	TitanUpload Event = "titan"
	TitanEdit   Event = "titan-edit"

	Right   Event = "right" // an answer to the question
	Wrong   Event = "wrong"
	Block   Event = "block" // by an admin, as are the next two
	Unblock Event = "unblock"
	Reset   Event = "reset"
	Start   Event = "start" // of the server, with the saved state
	Fresh   Event = "fresh" // the same, without
)

func requests() []Event { return []Event{GeminiGet, WebGet, WebPost, TitanUpload, TitanEdit} }

func (e Event) isKnown() bool {
	others := []Event{Right, Wrong, Block, Unblock, Reset, Start, Fresh}
	return slices.Contains(requests(), e) || slices.Contains(others, e)
}

// Method returns how a request was made, if the event is one.
func (e Event) Method() (bump.Method, bool) {
	i := slices.Index(requests(), e)
	return bump.Method(max(i, 0)), i >= 0
}

// Line is "TIME ADDRESS daphnis-2 EVENT URL FACT...".
type Line struct {
	Time  time.Time
	Event Event
	URL   string // root-relative, or "-"
	From  string // the Referer, likewise, or ""
	bump.Request

	Site string // the host of a guarded program, or ""
	Kind bump.Kind

	Bits   int           // of the network that an admin names
	Length time.Duration // of an admin's block
	Result string        // what was decided, for the eye
}

type flag struct {
	name string
	set  *bool
}

func (l *Line) flags() []flag {
	return []flag{
		{"trusted", &l.Trusted}, {"editor", &l.Editor}, {"robot", &l.Robot}, {"open-comment", &l.OpenComment},
		{"range", &l.Ranged}, {"missing", &l.Missing}, {"listed", &l.Listed},
	}
}

func origins() []string { return []string{"", "led", "embedded", "prefetched"} }

func parseOrigin(name string) (bump.Origin, error) {
	i := slices.Index(origins(), name)
	if i < 0 {
		return 0, fmt.Errorf("%q is no origin", name)
	}
	return bump.Origin(i), nil
}

func (l Line) String() string {
	when := l.Time.UTC().Format(TimeLayout)
	words := []string{when, l.Addr.String(), version, string(l.Event), cmp.Or(l.URL, "-")}
	for _, flag := range l.flags() {
		if *flag.set {
			words = append(words, flag.name)
		}
	}

	fact := func(applies bool, key, value string) {
		if applies {
			words = append(words, key+"="+value)
		}
	}
	fact(l.Origin != bump.Chosen, "origin", origins()[l.Origin])
	fact(l.Site != "", "site", l.Site)
	fact(l.Site != "", "kind", kinds()[l.Kind])
	fact(l.From != "", "from", l.From)
	fact(l.Refusal != bump.NoRule, "refusal", l.Refusal.String())
	fact(l.Pass.ID != 0, "pass", strconv.FormatUint(l.Pass.ID, 16))
	fact(!l.Pass.Until.IsZero(), "until", strconv.FormatInt(l.Pass.Until.Unix(), 10))
	fact(l.Bits != 0, "bits", strconv.Itoa(l.Bits))
	fact(l.Length != 0, "for", l.Length.String())
	fact(l.Result != "", "was", l.Result)
	return strings.Join(words, " ")
}

// Parse reads a line. It reports whether the line claims to be one of ours, and what is wrong with it.
func Parse(text string) (l Line, ours bool, err error) {
	words := strings.Fields(text)
	if len(words) < 5 || !strings.HasPrefix(words[2], "daphnis-") {
		return l, false, nil
	}
	if words[2] != version && words[2] != firstVersion {
		return l, true, bump.ErrNewerState
	}

	l.Event = Event(words[3])
	if !l.Event.isKnown() {
		return l, true, fmt.Errorf("%q is no event", l.Event)
	}

	l.URL = words[4]
	l.Time, err = time.Parse(time.RFC3339, words[0])
	if err == nil {
		l.Addr, err = netip.ParseAddr(words[1])
	}
	for _, word := range words[5:] {
		err = cmp.Or(err, l.learn(word))
	}
	return l, true, err
}

func (l *Line) learn(word string) (err error) {
	for _, flag := range l.flags() {
		if flag.name == word {
			*flag.set = true
			return nil
		}
	}
	switch key, value, _ := strings.Cut(word, "="); key {
	case "origin":
		l.Origin, err = parseOrigin(value)
	case "site":
		l.Site = value
	case "kind":
		l.Kind, err = parseKind(value)
	case "from":
		l.From = value
	case "refusal":
		err = l.Refusal.UnmarshalText([]byte(value))
	case "pass":
		l.Pass.ID, err = strconv.ParseUint(value, 16, 64)
	case "until":
		var seconds int64
		seconds, err = strconv.ParseInt(value, 10, 64)
		l.Pass.Until = time.Unix(seconds, 0)
	case "bits":
		l.Bits, err = strconv.Atoi(value)
	case "for":
		l.Length, err = time.ParseDuration(value)
	case "was":
		l.Result = value
	default:
		err = fmt.Errorf("%q is not known", key)
	}
	return err
}
