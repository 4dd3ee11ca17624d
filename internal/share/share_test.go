package share_test

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/share"
	"daphnis/internal/testkit/expect"
)

func claim(pool *share.Pool, visitor byte) *share.Claim {
	return &share.Claim{Pool: pool, Visitor: netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, visitor}), 32)}
}

func TestNobodyHoldsMoreThanAShare(t *testing.T) {
	pool := share.NewPool(10, 4)
	first := claim(pool, 1)
	expect.Equal(t, "more than a share", first.Grow(t.Context(), 100, 0) && first.Size() == 4, true)
	expect.Equal(t, "the same visitor", claim(pool, 1).Grow(t.Context(), 1, 0), false)
	expect.Equal(t, "another", claim(pool, 2).Grow(t.Context(), 4, 0), true)
	expect.Equal(t, "more than is left", claim(pool, 3).Grow(t.Context(), 3, 0), false)
	first.Shrink(3)
	expect.Equal(t, "once there is room", claim(pool, 3).Grow(t.Context(), 3, 0), true)
}

func TestOnlyAStalledTransferIsCut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := share.NewPool(1, 1)
		slow := claim(pool, 1)
		slow.Cut = func() { go slow.Release() }
		slow.Grow(t.Context(), 1, 0)
		expect.Equal(t, "while it works", claim(pool, 2).Grow(t.Context(), 1, time.Minute), false)
		for range 5 {
			slow.Moving()
			expect.Equal(t, "while it moves", claim(pool, 2).Grow(t.Context(), 1, 1900*time.Millisecond), false)
		}
		expect.Equal(t, "once it stalls", claim(pool, 2).Grow(t.Context(), 1, time.Second), true)
	})
}
