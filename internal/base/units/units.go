// Package units reads and writes durations, sizes and counts the way the
// config file and the status pages spell them.
package units

import (
	"fmt"
	"strconv"
)

// Ordinal writes "1st", "12th" or "23rd".
func Ordinal(n int) string {
	suffix := "th"
	if n%100/10 != 1 && n%10 >= 1 && n%10 <= 3 {
		suffix = [...]string{"st", "nd", "rd"}[n%10-1]
	}
	return strconv.Itoa(n) + suffix
}

// Count writes n with its noun: "1 page", "2 pages".
func Count[N int | int64 | uint64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// inRange reports whether n lies from 0 to most. NaN does not.
func inRange(n, most float64) bool { return n >= 0 && n <= most }
