package visit_test

import (
	"errors"
	"io"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/share"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
)

const poolSize = 1 << 20

// claimant returns a request of visitor n that takes its memory from pool.
func claimant(t *testing.T, pool *share.Pool, n byte) *visit.Request {
	r := &visit.Request{Context: t.Context()}
	r.Memory.Pool = pool
	r.Memory.Visitor = netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, n}), 32)
	return r
}

// fullPool returns a pool, and the request that holds all of it.
func fullPool(t *testing.T) (*share.Pool, *visit.Request) {
	pool := share.NewPool(poolSize, poolSize)
	hog := claimant(t, pool, 1)
	expect.NoError(t, hog.Reserve(poolSize))
	return pool, hog
}

func TestBuffersNeverOverlap(t *testing.T) {
	scratch := make([]byte, 8)
	r := &visit.Request{Scratch: scratch}
	first := r.Buffer(3)
	tooLarge := r.Buffer(6)
	second := append(r.Buffer(5), "22222"...)

	tooLarge = append(tooLarge, "xxxxxx"...)
	first = append(first, "111"...)
	first = append(first, "more"...) // outgrows its room

	expect.Equal(t, "the buffers", string(first)+string(tooLarge)+string(second), "111morexxxxxx22222")
	expect.Equal(t, "the scratch", string(scratch), "11122222")
}

func TestWhoGoesAheadWhenMemoryIsShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, _ := fullPool(t)
		stranger := claimant(t, pool, 2)
		editor := claimant(t, pool, 3)
		editor.Editor = &visit.Editor{}

		start := time.Now()
		expect.NoError(t, stranger.Reserve(visit.Small))
		expect.NoError(t, stranger.Keep(visit.Small))
		expect.NoError(t, editor.Keep(visit.Small+1))
		expect.Equal(t, "keeping more", stranger.Keep(visit.Small+1), visit.ErrBusy)
		expect.Equal(t, "the wait for all that", time.Since(start), 0)

		expect.Equal(t, "reserving more", stranger.Reserve(visit.Small+1), visit.ErrBusy)
		expect.Equal(t, "the wait for that", time.Since(start), 3*time.Second)
		expect.NoError(t, editor.Reserve(visit.Small+1))
	})
}

func TestAPageTakesMoreOnTheWebAndOnlyItsSizeOnceMade(t *testing.T) {
	const size = visit.Small + 1
	pool := share.NewPool(poolSize, poolSize)
	overGemini := claimant(t, pool, 1)
	onTheWeb := claimant(t, pool, 2)
	onTheWeb.Web = &visit.Web{}

	expect.NoError(t, onTheWeb.ReserveToShow(visit.Small/2))
	expect.Equal(t, "for a usual page", onTheWeb.Memory.Size(), 0)

	expect.NoError(t, errors.Join(overGemini.ReserveToShow(size), onTheWeb.ReserveToShow(size)))
	expect.Equal(t, "over Gemini", overGemini.Memory.Size(), 3*size)
	expect.Equal(t, "on the web", onTheWeb.Memory.Size(), 12*size)

	expect.NoError(t, onTheWeb.Keep(size))
	expect.Equal(t, "for the reply", onTheWeb.Memory.Size(), size)
}

func TestReleaseGivesEverythingBackOnce(t *testing.T) {
	_, r := fullPool(t)
	_, place := fullPool(t)
	r.Hold(&place.Memory)
	calls := 0
	r.Afterwards(func() { calls++ })

	r.Release()
	r.Release()
	expect.Equal(t, "memory", r.Memory.Size(), 0)
	expect.Equal(t, "the further claim", place.Memory.Size(), 0)
	expect.Equal(t, "calls", calls, 1)
}

// slowLine takes so long for each KiB.
type slowLine time.Duration

func (s slowLine) Write(p []byte) (int, error) {
	time.Sleep(time.Duration(s) * time.Duration(len(p)) / 1024)
	return len(p), nil
}

func TestOnlyATransferThatStallsIsCutForOthers(t *testing.T) {
	for perKiB, wantCut := range map[time.Duration]bool{100 * time.Millisecond: false, time.Second: true} {
		for _, held := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				pool, hog := fullPool(t)
				cut := false
				hog.Memory.Cut = func() { cut = true }
				sender := hog
				if held {
					sender = &visit.Request{}
					sender.Hold(&hog.Memory)
				}

				written := make(chan int)
				go func() {
					n, _ := sender.Paced(slowLine(perKiB)).Write(make([]byte, 100_000))
					written <- n
				}()

				expect.Equal(t, "another's request", claimant(t, pool, 2).Reserve(poolSize), visit.ErrBusy)
				expect.Equal(t, "cut at a KiB in "+perKiB.String(), cut, wantCut)
				expect.Equal(t, "bytes written", <-written, 100_000)
			})
		}
	}
}

func TestAPacedWriteEndsAtAnError(t *testing.T) {
	_, r := fullPool(t)
	reader, writer := io.Pipe()
	go func() {
		_, _ = io.CopyN(io.Discard, reader, 20_000)
		_ = reader.Close()
	}()

	n, err := r.Paced(writer).Write(make([]byte, 100_000))
	expect.Equal(t, "bytes written", n, 20_000)
	expect.Equal(t, "the error", err, io.ErrClosedPipe)
}
