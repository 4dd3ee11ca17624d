package bump_test

import (
	"fmt"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

func TestAccepts(t *testing.T) {
	q := bump.Question{Answers: []string{"Straße", "New  York", "4", "café"}}
	for answer, want := range map[string]bool{
		"STRASSE": true, "new  york !": true, "４": true, "CAFE\u0301.": true, "": false, "44": false, "new": false, "!": false,
	} {
		expect.Equal(t, answer, q.Accepts(answer), want)
	}
}

func TestPassLeavesOnlyRateAndHoneypot(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Restrict = bump.RestrictAlways })
	c := s.from("192.0.2.1")
	fast := s.from("192.0.2.2")
	trapped := s.from("192.0.2.3")
	for _, c := range []client{c, fast, trapped} {
		expect.Equal(t, "the outcome", c.answer(true), bump.Outcome{Right: true})
	}
	fast.served(30, "/raw/A", 0)
	fast.sees("/raw/A", "block 60 rate")
	trapped.getBlocked()
	c.served(1200, "/raw/A", 3*time.Second)
	c.sees("/raw/A", "ask sustained")
}

func TestAnswerLiftsOneBlockAnHour(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.hammerUntil(16 * time.Minute)
	c.sees(bump.AskPath+"/x", "serve")
	c.sees(bump.HelpPath, "serve")
	expect.Equal(t, "the first", c.answer(true).Wait, 0)
	c.served(30, "/", 0)
	c.sees("/", "block 60 rate")
	expect.Equal(t, "the second", c.answer(true).Wait, time.Minute)
	c.wait(time.Hour)
	c.getBlocked()
	expect.Equal(t, "an hour later", c.answer(true).Wait, 0)
}

func TestGuessesAreLimited(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	for id := range uint64(10) {
		expect.Equal(t, "a wrong guess", c.holding(id).answer(false), bump.Outcome{})
	}
	o := c.answer(true)
	if o.Right || o.Wait < 59*time.Minute {
		t.Errorf("the eleventh guess gave %+v", o)
	}
	c.wait(time.Hour)
	expect.Equal(t, "an hour later", c.answer(true).Right, true)
}

func TestClassBehindOneAddress(t *testing.T) {
	school := newStory(t).from("192.0.2.1")
	for id := range uint64(40) {
		pupil := school.holding(1 + id)
		expect.Equal(t, "a pass of its own", pupil.answer(true).Own.IsZero(), false)
		pupil.served(30, "/page/A", 0)
	}
	expect.Equal(t, "one too many shares the address's", school.holding(41).answer(true).Own.IsZero(), true)
	school.holding(1).sees("/page/A", "block 60 rate")
	school.sees("/page/A", "serve")
}

func TestAnsweringAgainBuysNoNewAllowance(t *testing.T) {
	for _, id := range []uint64{0, 7} {
		c := newStory(t).from("192.0.2.1").holding(id)
		for range 30 {
			c.answer(true)
			c.sees("/", "serve")
		}
		c.answer(true)
		c.sees("/", "block 60 rate")
	}
}

func TestQuestionDependsOnItsAddressAlone(t *testing.T) {
	s := bump.Defaults()
	seen := map[string]bool{}
	more := s
	more.Questions = append([]bump.Question{{Text: "New?"}}, s.Questions...)
	for i := range 50 {
		path := fmt.Sprint(bump.AskPath, "/", i)
		q, _ := s.QuestionAt(path)
		if later, _ := more.QuestionAt(path); later.Text != "New?" {
			expect.Equal(t, "the question after one was added", later.Text, q.Text)
		}
		seen[q.Text] = true
	}
	expect.Equal(t, "questions that are asked", len(seen), 2)
}

func TestRenewedPassesDoNotPileUp(t *testing.T) {
	school := newStory(t).from("192.0.2.1")
	elsewhere := school.from("192.0.2.2").addr
	for round := range uint64(6) {
		for id := range 40 * (round + 1) {
			school.holding(1 + id).answer(true)
		}
		own := 0
		for id := range 40 * (round + 1) {
			if school.Passes(school.now, elsewhere, bump.Pass{ID: 1 + id}) {
				own++
			}
		}
		expect.Equal(t, fmt.Sprint("passes in round ", round), own, 40)
		school.wait(35 * time.Minute)
	}
}
