package desk_test

import (
	"errors"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"daphnis/internal/desk"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
)

func request(address string) *visit.Request {
	return &visit.Request{Time: time.Unix(1e9, 0), Addr: netip.MustParseAddr(address)}
}

func TestTicketIsGoodOnceWithinAnHour(t *testing.T) {
	d := desk.New()
	r := request("192.0.2.1")
	segment := d.Issue(r, desk.ForAnswer, "this", "")
	ticket := desk.ParseTicket(segment)
	expect.Equal(t, "in time", d.Good(r.Time.Add(time.Hour-time.Second), ticket, "this"), true)
	expect.Equal(t, "too late", d.Good(r.Time.Add(time.Hour), ticket, "this"), false)
	expect.Equal(t, "for something else", d.Good(r.Time, ticket, "that"), false)
	expect.Equal(t, "at another stage", d.Good(r.Time, desk.ParseTicket("~t"+segment[2:]), "this"), false)
	expect.Equal(t, "after a restart", desk.New().Good(r.Time, ticket, "this"), false)

	acts := 0
	for _, outcome := range []error{errors.New("the disk is full"), nil, nil} {
		expect.Equal(t, "good", d.Good(r.Time, ticket, "this"), acts < 2)
		_, _ = d.Spend(ticket, func() (visit.Reply, error) { acts++; return visit.Reply{}, outcome })
	}
	expect.Equal(t, "acts, of which the first failed", acts, 2)
}

func TestDraftsOutliveTicketsAndNobodyPushesOutAnothers(t *testing.T) {
	d := desk.New()
	r := request("192.0.2.1")
	mine := desk.ParseTicket(d.Issue(r, desk.ForAnswer, "", "mine"))
	var theirs []desk.Ticket
	for range 3000 {
		theirs = append(theirs, desk.ParseTicket(d.Issue(request("192.0.2.2"), desk.ForAnswer, "", "theirs")))
	}
	expect.Equal(t, "within a day", d.Draft(r.Time.Add(23*time.Hour), mine), "mine")
	expect.Equal(t, "after it", d.Draft(r.Time.Add(24*time.Hour), mine), "")
	expect.Equal(t, "their 17th and 16th latest", d.Draft(r.Time, theirs[3000-17])+d.Draft(r.Time, theirs[3000-16]), "theirs")
}

func TestGuessesAreCountedForEachVisitorAndRunOut(t *testing.T) {
	d := desk.New()
	start := time.Unix(1e9, 0)
	guess := func(after time.Duration, visitor string, right bool) string {
		return fmt.Sprint(d.Guess(start.Add(after), netip.MustParsePrefix(visitor+"/32"), 2, func() bool { return right }))
	}
	for _, right := range []bool{true, true, false, false} {
		expect.Equal(t, "within the limit", guess(0, "192.0.2.1", right), fmt.Sprint(right, " 0s"))
	}
	expect.Equal(t, "then even a right one", guess(time.Minute, "192.0.2.1", true), "false 9m0s")
	expect.Equal(t, "a neighbour", guess(time.Minute, "192.0.2.2", true), "true 0s")
	expect.Equal(t, "after the wait", guess(10*time.Minute, "192.0.2.1", true), "true 0s")
}

func TestWritersAreForgotten(t *testing.T) {
	d := desk.New()
	now := time.Unix(1e9, 0)
	d.Wrote(desk.Writer{Code: "1234", Visitor: netip.MustParsePrefix("192.0.2.1/32"), Last: now})
	d.Wrote(desk.Writer{Code: "1234", Name: "ada", Visitor: netip.MustParsePrefix("192.0.2.2/32"), Last: now.Add(time.Hour)})
	expect.Equal(t, "by code", len(d.Writers("1234")), 2)
	d.Tidy(now.Add(time.Minute))
	expect.Equal(t, "by code and by name, later", len(d.Writers("1234"))+len(d.Writers("ada")), 2)
	d.Forget()
	expect.Equal(t, "after a reset", len(d.Writers("ada")), 0)
}

func TestWhatIsRememberedIsBounded(t *testing.T) {
	d := desk.New()
	now := request("192.0.2.1").Time
	visitor := func(i int) netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 32)
	}
	wrong := func() bool { return false }

	var first desk.Ticket
	for i := range 40_000 {
		r := request(visitor(i).Addr().String())
		text := ""
		if i <= 2048 {
			text = "draft"
		}
		ticket := desk.ParseTicket(d.Issue(r, desk.ForAnswer, "", text))
		if i == 0 {
			first = ticket
		}
		d.Guess(now, visitor(i), 1, wrong)
		d.Wrote(desk.Writer{Code: "1234", Visitor: visitor(i)})
	}

	_, wait := d.Guess(now, visitor(0), 1, wrong)
	expect.Equal(t, "the first guesser's wait", wait, 0)
	expect.Equal(t, "the first draft", d.Draft(now, first), "")
	expect.Equal(t, "writers", len(d.Writers("1234")), 4096)
}

func TestSpentTicketsStaySpentThoughFewAreRemembered(t *testing.T) {
	d := desk.New()
	r := request("192.0.2.1")
	spend := func() desk.Ticket {
		ticket := desk.ParseTicket(d.Issue(r, desk.ForAnswer, "", ""))
		_, _ = d.Spend(ticket, func() (visit.Reply, error) { return visit.Reply{}, nil })
		return ticket
	}
	first := spend()
	waiting := desk.ParseTicket(d.Issue(r, desk.ForAnswer, "", ""))
	for range 20_000 {
		spend()
	}
	expect.Equal(t, "the first is good again", d.Good(r.Time, first, ""), false)
	expect.Equal(t, "one as old is good", d.Good(r.Time, waiting, ""), false)
	r.Time = r.Time.Add(time.Second)
	expect.Equal(t, "a new one is good", d.Good(r.Time, desk.ParseTicket(d.Issue(r, desk.ForAnswer, "", "")), ""), true)
}
