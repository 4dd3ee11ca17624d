package bump_test

import (
	"net/netip"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

func TestQuestionForKeepsToOneQuestionForAVisitor(t *testing.T) {
	s := bump.Defaults()
	asked := func(address string) string {
		q, ok := s.QuestionFor(netip.MustParseAddr(address))
		expect.Equal(t, "there is one for "+address, ok, true)
		return q.Text
	}
	expect.Equal(t, "in one /64", asked("2001:db8::1"), asked("2001:db8::2"))
	expect.Equal(t, "as IPv6", asked("::ffff:192.0.2.1"), asked("192.0.2.1"))
	expect.Equal(t, "the next visitor gets the same", asked("192.0.2.1") == asked("192.0.2.2"), false)

	s.Questions = nil
	_, ok := s.QuestionFor(netip.MustParseAddr("192.0.2.1"))
	expect.Equal(t, "there is one in an empty list", ok, false)
}

func TestDebtsKeepTheirFields(t *testing.T) {
	saved := `{"version": 1, "debts": [{"tag": 7, "time": "2026-01-02T03:04:05Z", "views": 3}]}`
	memo, err := bump.ParseMemo([]byte(saved))
	if err != nil || len(memo.Debts) != 1 {
		t.Fatalf("got %+v, %v", memo, err)
	}
	want := bump.SavedDebt{Tag: 7, Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), Views: 3}
	expect.Equal(t, "the debt", memo.Debts[0], want)
}
