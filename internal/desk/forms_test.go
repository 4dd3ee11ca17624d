package desk_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/desk"
	"daphnis/internal/expect"
	"daphnis/internal/visit"
)

func TestAFormIsRepeatedForAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, acts := desk.New(), 0
		send := func(form string, size int) string {
			r := &visit.Request{Context: t.Context(), Time: time.Now()}
			reply, err := d.Once(r, form, "/elsewhere", func() (visit.Reply, error) {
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
