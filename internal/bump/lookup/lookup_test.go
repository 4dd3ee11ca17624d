package lookup_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/bump/lookup"
	"daphnis/internal/testkit/expect"
)

func TestCacheNeverWaitsAndForgets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fetches atomic.Int32
		cache := lookup.New(func(ctx context.Context, key int) (bool, error) {
			fetches.Add(1)
			if key > 0 {
				<-ctx.Done()
			}
			return true, ctx.Err()
		}, nil)

		step := func(what string, key int, value, pending bool, total int32) {
			t.Helper()
			v, p := cache.Get(key)
			synctest.Wait()
			expect.Equal(t, what, [2]bool{v, p}, [2]bool{value, pending})
			expect.Equal(t, what+": look-ups", fetches.Load(), total)
		}

		step("at first", 0, false, true, 1)
		time.Sleep(6*time.Hour - time.Second)
		step("cached", 0, true, false, 1)
		time.Sleep(time.Second)
		step("expired", 0, false, true, 2)

		step("a silent server", 1, false, true, 3)
		step("asked again", 1, false, true, 3)
		time.Sleep(time.Minute)
		step("its failure is cached", 1, false, false, 3)
		time.Sleep(5 * time.Minute)
		for key := range 1000 {
			cache.Get(1 + key)
		}
		step("at most 32 at once", 5000, false, false, 3+32)
		time.Sleep(time.Minute)
	})
}
