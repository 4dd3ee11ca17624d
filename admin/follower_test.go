package admin_test

import (
	"testing"

	"daphnis/internal/testkit/capsuletest"
)

func TestABlockNamesNoFewerRequestsThanCostlyViews(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Save("/raw/A", "one", "two", "three", "four") // whoever follows the links of such a list is a follower
	script := c.From("127.0.3.1")
	for range 9 {
		script.Get("/history/A").Is(20)
	}
	script.Get("/history/A").Is(44)
	c.Admin().Get("/do/speed-bump/status").Is(20, "(10 costly of 10 requests)")
}
