package bump_test

import (
	"fmt"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

func TestSustained(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(120, "/page/A", 5*time.Second)
	c.sees("/page/A", "ask sustained")
	upload := bump.Request{Addr: c.addr, Target: c.paths.Classify("/page/A").Uploaded()}
	expect.Equal(t, "an upload, which a question would lose", c.Decide(c.now, upload).Verdict, bump.Serve)
}

func TestShare(t *testing.T) {
	c := newStory(t, func(s *bump.Settings) {
		s.Share = 16
		s.RobotShare = 5
	}).from("192.0.2.1")
	c.served(15, "/do/search?x", time.Hour)
	c.sees("/do/search?x", "ask share")
	c.sees("/page/A", "serve")

	robot := c.from("198.51.100.1")
	robot.sees("/robots.txt", "serve")
	robot.served(4, "/do/search?x", 20*time.Second)
	robot.sees("/do/search?x", "ask share")

	curious := c.from("203.0.113.1")
	curious.sees("/robots.txt", "serve")
	curious.served(9, "/do/search?x", time.Second)
}

func TestOrphans(t *testing.T) {
	s := newStory(t)
	crawler := s.from("192.0.2.1")
	reader := s.from("192.0.2.2")
	watcher := s.from("192.0.2.3")
	newcomer := s.from("192.0.2.4")

	watcher.sees("/do/changes", "serve")
	for i := range 8 {
		want := "serve"
		if i >= 4 {
			want = "ask orphans"
		}
		crawler.sees(fmt.Sprint("/history/P", i), want)
		reader.sees(fmt.Sprint("/page/P", i), "serve")
		reader.sees(fmt.Sprint("/history/P", i), "serve")
		watcher.sees(fmt.Sprint("/diff/P", i), "serve")
		s.wait(2 * time.Minute)
	}

	crawler.sees("/page/P9", "serve")
	crawler.sees("/history/P9", "serve")
	newcomer.served(9, "/history/P", time.Second)
}

func TestCrowd(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Crowd = 10 })
	for i := range 10 {
		s.from("10.%d.0.1", i).sees("/raw/A", "serve", "serve")
	}
	s.from("10.10.0.1").sees("/raw/A", "ask crowd")
	reader := s.from("192.0.2.1")
	reader.sees("/page/A", "serve")
	reader.sees("/raw/A", "serve")
	s.wait(time.Minute)
	s.from("10.11.0.1").sees("/raw/A", "serve")
}

func TestNeighbours(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.NetworkDoubt = 3 })
	for i := range 3 {
		s.from("192.0.2.200").sees("/do/search?x", "serve")
		s.from("192.0.2.%d", i).getBlocked()
	}
	s.from("192.0.2.200").sees("/do/search?x", "ask neighbours")
	s.from("192.0.2.200").sees("/page/A", "serve")
	s.from("192.0.3.1").sees("/do/search?x", "serve")
	s.wait(time.Hour)
	s.from("192.0.2.200").sees("/do/search?x", "serve")
}

func TestUnansweredQuestions(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Restrict = bump.RestrictAlways })
	c := s.from("192.0.2.1")
	c.sees("/raw/A", "ask restrict", "ask restrict", "ask restrict", "ask restrict", "ask restrict", "block 1800 unanswered")
	s.Configure(bump.Defaults())
	s.wait(30 * time.Minute)
	c.sees("/page/A", "serve")
	c.sees("/raw/A", "ask probation")
	s.wait(30 * time.Minute)
	c.sees("/raw/A", "serve")
}

func TestNobodyIsAskedWithoutQuestions(t *testing.T) {
	for _, change := range []func(*bump.Settings){
		func(s *bump.Settings) { s.Questions = nil },
		func(s *bump.Settings) { s.Restrict = bump.RestrictNever },
	} {
		newStory(t, change).from("192.0.2.1").served(300, "/raw/A", 7*time.Second)
	}
}
