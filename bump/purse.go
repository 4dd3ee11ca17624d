package bump

import (
	"slices"
	"time"
)

// A purse holds the costly views that the whole wiki gives to visitors who have
// not earned them. When it is empty they are asked, and their answers tell who
// they are: people answer, and crawlers do not.

const (
	// MaxCrawl is the highest Settings.Crawl.
	MaxCrawl = 200

	// A purse remembers the last mostAsked visitors that it has asked, each for one
	// CrawlWindow. It takes leastAsked of them to make a crawl.
	mostAsked  = 24
	leastAsked = 12

	// A visitor that is asked again after askedAgain counts as another.
	askedAgain = 10 * time.Minute

	// reward is how many views an answer adds while people are behind the purse.
	// One answer may be chance, so the first few add only their share of it.
	reward       = 120
	fullRewardAt = 3 // answers
	mostRewarded = 2 * reward
)

// asking is a visitor that found a purse empty. Its tag has 16 bits: enough to
// know it again among a few, and too few to tell its address.
type asking struct {
	tag      subject
	at       instant
	answered bool
}

func tagOf(k key) subject { return short(uint64(k) * 0x9e3779b97f4a7c15) }

type purse struct {
	// owed is the time that it takes to fill again. It is negative after a reward.
	owed    instant
	asked   []asking // oldest first
	episode episode
	past    pastEpisode
}

// capacity is how a purse is set up.
type capacity struct {
	views  int // 0 is no limit
	window time.Duration
}

// price is the time in which one view comes back.
func (c capacity) price() instant { return max(1, instant(0).add(c.window)/instant(max(1, c.views))) }

// left returns how many views there are.
func (p *purse) left(c capacity) float64 {
	return max(0, float64(c.views)-float64(p.owed)/float64(c.price()))
}

func (p *purse) isEmpty(c capacity) bool {
	return c.views > 0 && p.owed > c.price()*instant(c.views-1)
}

func (p *purse) crawlIsOn() bool { return p.episode.since != 0 }

func (p *purse) answers() (n int) {
	for _, a := range p.asked {
		if a.answered {
			n++
		}
	}
	return n
}

// hasPeople holds while at least two in five answer. That is below a half, so
// that it holds steadily where every other person turns away.
func (p *purse) hasPeople() bool { return 5*p.answers() >= 2*len(p.asked) }

// judge notes that a crawl has begun or ended. It is slower to end than to begin,
// or one near the threshold would do both all day.
func (p *purse) judge(now instant) {
	switch asked := len(p.asked); {
	case !p.crawlIsOn() && asked >= leastAsked && 4*p.answers() < asked:
		p.episode.since = now
	case p.crawlIsOn() && (p.hasPeople() || asked < leastAsked/2):
		p.endCrawl(now)
	}
}

// advance lets time pass, and reports whether the purse has forgotten anyone. The
// result does not depend on how often it is called, so that a log replays exactly.
func (p *purse) advance(c capacity, from, to instant) (changed bool) {
	for len(p.asked) > 0 && p.asked[0].at.add(c.window) <= to {
		expiry := max(from, p.asked[0].at.add(c.window))
		p.refill(expiry - from)
		from = expiry
		p.asked = p.asked[1:]
		p.judge(expiry)
		changed = true
	}
	p.refill(to - from)
	p.forgetOldCrawl(to)
	return changed
}

func (p *purse) refill(elapsed instant) {
	if p.owed <= 0 || p.crawlIsOn() {
		return
	}
	p.owed = max(0, p.owed-elapsed)
	if p.owed == 0 {
		p.episode = episode{} // whoever emptied it was no crawl
	}
}

// noteAsked counts a visitor once, however many of its tabs are asked.
func (p *purse) noteAsked(k key, now instant) (isNew bool) {
	tag := tagOf(k)
	if slices.ContainsFunc(p.asked, func(a asking) bool { return a.tag == tag && now.since(a.at) < askedAgain }) {
		return false
	}
	p.asked = append(p.asked[max(0, len(p.asked)+1-mostAsked):], asking{tag: tag, at: now})
	p.judge(now)
	return true
}

// forgetUnanswered takes back a question that tells nothing.
func (p *purse) forgetUnanswered(k key) {
	tag := tagOf(k)
	p.asked = slices.DeleteFunc(p.asked, func(a asking) bool { return a.tag == tag && !a.answered })
}

// noteAnswer reports whether the visitor was one that this purse had asked.
func (p *purse) noteAnswer(c capacity, k key, now instant) bool {
	tag := tagOf(k)
	for i, a := range slices.Backward(p.asked) {
		if a.tag != tag {
			continue
		}
		if a.answered {
			return false
		}

		p.asked[i].answered = true
		p.episode.answered++
		p.judge(now)
		if p.hasPeople() {
			views := reward * min(p.answers(), fullRewardAt) / fullRewardAt
			p.owed = max(p.owed-instant(views)*c.price(), -mostRewarded*c.price())
			p.episode = episode{}
		}
		return true
	}
	return false
}
