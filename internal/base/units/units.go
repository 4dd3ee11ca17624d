// Package units reads and writes durations, sizes and counts the way the
// config file and the status pages spell them.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Day is the unit "d".
const Day = 24 * time.Hour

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
		if err != nil || math.IsNaN(n) || n < 0 || n > 36500 {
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

// Seconds rounds d up, so that whoever waits that long has waited enough.
func Seconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }

// ParseSize reads "500kB", "10MB", "1MiB" or a number of bytes.
func ParseSize(s string) (int64, error) {
	number := strings.TrimRight(s, "kKmMgGiIbB ")
	unit, known := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
	}[strings.ToLower(strings.TrimSpace(s[len(number):]))]
	n, err := strconv.ParseFloat(number, 64)
	if err != nil || !known || math.IsNaN(n) || n < 0 || n*unit > 1e15 {
		return 0, fmt.Errorf(`%q is not a size; write it like "500kB" or "10MB"`, s)
	}
	return int64(n * unit), nil
}

// Size writes n exactly, in the largest unit that divides it.
func Size(n int64) string {
	unit := 0
	for ; unit < 3 && n > 0 && n%1000 == 0; unit++ {
		n /= 1000
	}
	return strconv.FormatInt(n, 10) + [...]string{"B", "kB", "MB", "GB"}[unit]
}

// RoughSize writes n for readers: "14 bytes", "1.2 kB", "290 MB".
func RoughSize(n int64) string {
	if n < 1000 {
		return Count(n, "byte")
	}
	size := float64(n) / 1000
	unit := 0
	for ; size >= 999.5 && unit < 3; unit++ {
		size /= 1000
	}
	number := fmt.Sprintf("%.0f", size)
	if size < 10 {
		number = strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0")
	}
	return number + " " + [...]string{"kB", "MB", "GB", "TB"}[unit]
}

// FullSize writes n for readers and for scripts: "14 bytes", "10 MB (10000000 bytes)".
func FullSize(n int64) string {
	if n < 1000 {
		return RoughSize(n)
	}
	return fmt.Sprintf("%s (%d bytes)", RoughSize(n), n)
}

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
