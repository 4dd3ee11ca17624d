package bump_test

import (
	"fmt"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

// following returns a visitor that has shown that it follows every link.
func (s *story) following(n int) client {
	c := s.from("192.0.%d.%d", n/250, n%250)
	for _, path := range []string{"/page/A", "/history/A", "/raw/A"} {
		c.sees(path, "serve")
	}
	return c
}

func TestFollowerGetsItsLinksBackAfterTenMinutes(t *testing.T) {
	s := newStory(t)
	v := s.following(1)
	s.wait(9 * time.Minute)
	expect.Equal(t, "after nine", v.get("/page/B").Follower, true)
	s.wait(2 * time.Minute)
	expect.Equal(t, "after eleven", v.get("/page/C").Follower, false)
}

func TestFollowerIsHeldToTheLimitInsteadOfBlocked(t *testing.T) {
	s := newStory(t)
	c := s.following(1)
	began := s.now
	for i := range 1000 {
		s.wait(200 * time.Millisecond)
		d := c.get(fmt.Sprint("/page/P", i))
		if d.Verdict != bump.Serve {
			t.Fatalf("page %d: %s", i, describe(d))
		}
		s.wait(d.Hold)
	}
	expect.Equal(t, "the time for them", s.now.Sub(began), 2000*time.Second)
	c.served(30, "/page/B", 0)
	c.sees("/page/B", "block 60 rate")

	person := s.following(2)
	s.wait(2 * time.Second)
	expect.Equal(t, "the hold at a person's pace", person.get("/page/B").Hold, 0)
}

func TestFollowerThatDoesNotWaitForItsRepliesIsBlocked(t *testing.T) {
	c := newStory(t).following(1)
	c.served(29, "/page/B", 10*time.Millisecond)
	c.sees("/page/B", "block 60 rate", "block 120 knock")
}

func TestHoldsAreShortAndFew(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Requests = 5 })
	var all []client
	for n := range 300 {
		all = append(all, s.following(n))
	}
	var held time.Duration
	for _, c := range all {
		held += c.get("/page/B").Hold
	}
	expect.Equal(t, "all holds together", held, 128*3*time.Second)
}
