package units

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// longestTyped keeps a sum from overflowing.
const longestTyped = maxDays * Day

// durationPart is a number and its unit, at the start of a text.
var durationPart = regexp.MustCompile(`^(\d*\.?\d+)\s*([a-z]+)[\s,]*(?:and\s+)?`)

// ParseTypedDuration reads "7d", "2 h", "1d 12h" or "1 week and 2 days". Every
// number needs a unit, and nothing else may follow.
func ParseTypedDuration(s string) (time.Duration, error) {
	bad := fmt.Errorf(`%q is not a duration; give each number a unit, like "30m", "2 hours" or "1d 12h"`, s)
	rest := strings.ToLower(strings.TrimSpace(s))
	var total time.Duration
	for {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil {
			return 0, bad
		}
		unit := unitNamed(part[2])
		var number float64
		_, err := fmt.Sscan(part[1], &number)
		length := number * float64(unit)
		if err != nil || unit == 0 || length > float64(longestTyped-total) {
			return 0, bad
		}
		total += time.Duration(length + 0.5)
		rest = rest[len(part[0]):]
		if rest == "" {
			return total, nil
		}
	}
}

// unitNamed returns 0 for a word that is no unit.
func unitNamed(word string) time.Duration {
	switch word {
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return Day
	case "w", "week", "weeks":
		return 7 * Day
	}
	return 0
}
