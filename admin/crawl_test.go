package admin

import (
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

func TestThePageSaysOnceWhatACrawlMeansForPeople(t *testing.T) {
	now := time.Now()
	settings := bump.Defaults()
	for want, since := range map[string][2]time.Time{
		"cold, so people who follow links are left alone":     {now, {}},
		"arrives as people do, so they are asked too":         {{}, now},
		"people do, so people who follow links are asked too": {now, now},
	} {
		v := statusView{now: now, settings: &settings}
		v.Crawl.Since = now
		v.Purses = []bump.Purse{{Arrival: "cold", Size: 12, Crawl: since[0]}, {Arrival: "led", Size: 40, Crawl: since[1]}}
		v.crawl()
		expect.Text(t, string(v.doc), want)
		expect.Equal(t, "such sentences", strings.Count(string(v.doc), "The crawl arrives"), 1)
	}
}
