package admin_test

import (
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/fixture"
)

func TestABlockNamesNoFewerRequestsThanCostlyViews(t *testing.T) {
	c := capsuletest.Start(t, "", fixture.Files{"wiki/page/A.gmi": "a"})
	script := c.From("127.0.3.1")
	for range 9 {
		script.Get("/history/A").Is(20)
	}
	script.Get("/history/A").Is(44)
	c.Admin().Get("/do/speed-bump/status").Is(20, "(10 costly of 10 requests)")
}
