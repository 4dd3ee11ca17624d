package desk_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/desk"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
)

func TestAFormIsRepeatedForAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := desk.New()
		acts := 0
		send := func(form string, size int) string {
			r := &visit.Request{Context: t.Context(), Time: time.Now()}
			reply, err := d.Once(r, desk.Submission{Form: form, Otherwise: "/elsewhere"}, func() (visit.Reply, error) {
				acts++
				time.Sleep(time.Hour)
				return visit.Reply{Meta: fmt.Sprint("act ", acts), Body: make([]byte, size)}, nil
			})
			expect.NoError(t, err)
			return reply.Meta
		}

		go send("a", 0)
		synctest.Wait()
		expect.Equal(t, "while the first is at work", send("a", 0), "act 1")

		time.Sleep(time.Minute - time.Nanosecond)
		expect.Equal(t, "within the minute", send("a", 0), "act 1")
		time.Sleep(time.Nanosecond)
		expect.Equal(t, "after it", send("a", 0), "act 2")
		expect.Equal(t, "a long reply", send("b", 5000)+send("b", 5000), "act 3/elsewhere")
	})
}

func TestAProofLastsAnHourAndIsNotProlonged(t *testing.T) {
	d := desk.New()
	start := time.Now().Truncate(time.Second)
	posted := &visit.Posted{ID: "form"}
	r := &visit.Request{Time: start, Editor: &visit.Editor{Token: "t"}, Web: &visit.Web{Posted: posted}}
	for _, after := range []time.Duration{time.Minute, time.Hour - time.Second, time.Hour} {
		posted.Proof = d.Proof(r, posted.ID)
		r.Time = start.Add(after)
		until, ok := d.Proves(r, "t")
		expect.Equal(t, fmt.Sprint("good after ", after), ok, after < time.Hour)
		r.Editor.Until = until
	}
}

func TestTheDeskKnowsWhichSavesItMayHaveForgotten(t *testing.T) {
	for records, size := range map[int]int{1024: 0, 8: 1 << 20} {
		synctest.Test(t, func(t *testing.T) {
			d := desk.New()
			id := desk.NewFormID(time.Now())
			time.Sleep(time.Second)
			for i := range records + 1 {
				d.NoteSaved(fmt.Sprint(i), desk.Saved{Text: make([]byte, size)})
				_, found := d.Saved("0")
				_, _, forgotten := d.MayHaveForgotten(id)
				expect.Equal(t, fmt.Sprint("found and forgotten at ", i), [2]bool{found, forgotten},
					[2]bool{i < records, i == records})
			}
		})
	}
}
