package bump_test

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
)

func TestACrawlIsDescribedForAWeekAfterItsEnd(t *testing.T) {
	s := newStory(t)
	s.crawling(0, 24)
	during := s.Report(s.now, 0, netip.Prefix{})
	expect.Equal(t, "past crawls while it is on", len(during.PastCrawls), 0)

	s.wait(7*24*time.Hour + 5*time.Hour)
	past := s.Report(s.now, 0, netip.Prefix{}).PastCrawls[0]
	expect.Equal(t, "its description", fmt.Sprint(past.Crawl), fmt.Sprint(during.Crawl))
	expect.Equal(t, "how it came and went", fmt.Sprint(past.Arrival, " ", past.Ended.Sub(past.Since)), "cold 6h0m0s")
	s.wait(time.Hour)
	expect.Equal(t, "past crawls a week after its end", len(s.Report(s.now, 0, netip.Prefix{}).PastCrawls), 0)
}
