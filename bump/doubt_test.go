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
