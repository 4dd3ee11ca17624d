package units

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Day is the unit "d".
const Day = 24 * time.Hour

// maxDays keeps a duration from overflowing.
const maxDays = 36500

// ParseDuration reads "90s", "30m", "28d", "1d12h" or a number of seconds.
func ParseDuration(s string) (time.Duration, error) {
	bad := fmt.Errorf(`%q is not a duration; write it like "90s", "30m", "2h" or "28d"`, s)
	s = strings.ReplaceAll(s, " ", "")
	if _, err := strconv.ParseFloat(s, 64); err == nil {
		s += "s"
	}
	var total time.Duration
	if days, rest, found := strings.Cut(s, "d"); found {
		n, err := strconv.ParseFloat(days, 64)
		if err != nil || !inRange(n, maxDays) {
			return 0, bad
		}
		total = time.Duration(n * float64(Day))
		s = rest
		if s == "" {
			return total, nil
		}
	}
	d, err := time.ParseDuration(s)
	if err != nil {
		return 0, bad
	}
	return total + d, nil
}

// Duration writes d exactly, in the largest unit that divides it.
func Duration(d time.Duration) string {
	switch {
	case d >= Day && d%Day == 0:
		return fmt.Sprintf("%dd", d/Day)
	case d >= time.Hour && d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	case d > time.Minute && d%time.Minute == 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	case d%time.Second == 0:
		return fmt.Sprintf("%ds", d/time.Second)
	}
	return d.String()
}

// Rough writes d rounded down to one unit, which changes above two minutes,
// two hours and two days.
func Rough(d time.Duration) string {
	switch size := d.Abs(); {
	case size > 2*Day:
		return fmt.Sprintf("%dd", d/Day)
	case size > 2*time.Hour:
		return fmt.Sprintf("%dh", d/time.Hour)
	case size > 2*time.Minute:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
	return fmt.Sprintf("%ds", d/time.Second)
}

// Words writes d for readers, rounded up: "90 seconds", "16 minutes".
func Words(d time.Duration) string {
	unit := time.Second
	noun := "second"
	switch {
	case d > 2*Day || d%Day == 0:
		unit = Day
		noun = "day"
	case d > 2*time.Hour || d%time.Hour == 0:
		unit = time.Hour
		noun = "hour"
	case d > 2*time.Minute:
		unit = time.Minute
		noun = "minute"
	}
	return Count(int64((d+unit-1)/unit), noun)
}

// Seconds rounds d up, so that whoever waits that long has waited enough.
func Seconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }
