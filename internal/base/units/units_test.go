package units_test

import (
	"testing"
	"time"

	"daphnis/internal/base/units"
	"daphnis/internal/testkit/expect"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"500ms": time.Second / 2,
		"90":    90 * time.Second,
		"1.5s":  1500 * time.Millisecond,
		"1d12h": 36 * time.Hour,
	} {
		for _, text := range []string{text, units.Duration(want)} {
			got, err := units.ParseDuration(text)
			expect.NoError(t, err)
			expect.Equal(t, text, got, want)
		}
	}
	for _, text := range []string{"", "d", "soon", "9999999999d"} {
		_, err := units.ParseDuration(text)
		expect.Error(t, err)
	}
	expect.Equal(t, "a wait", units.Seconds(time.Second+1), 2)
	expect.Equal(t, "for readers", units.Words(15*time.Minute+1), "16 minutes")
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"7": 7, "500kB": 500_000, "1MiB": 1 << 20} {
		for _, text := range []string{text, units.Size(want)} {
			got, err := units.ParseSize(text)
			expect.NoError(t, err)
			expect.Equal(t, text, got, want)
		}
	}
	for _, text := range []string{"", "MB", "-1", "99999999999999GB"} {
		_, err := units.ParseSize(text)
		expect.Error(t, err)
	}
}

func TestRoughSize(t *testing.T) {
	for n, want := range map[int64]string{
		1:         "1 byte",
		999:       "999 bytes",
		1000:      "1 kB",
		9960:      "10 kB",
		999_600:   "1 MB",
		2_852_145: "2.9 MB",
	} {
		expect.Equal(t, want, units.RoughSize(n), want)
	}
}

func TestOrdinal(t *testing.T) {
	ordinals := map[int]string{1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 10: "10th", 11: "11th", 21: "21st", 113: "113th"}
	for n, want := range ordinals {
		expect.Equal(t, want, units.Ordinal(n), want)
	}
}
