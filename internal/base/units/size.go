package units

import (
	"fmt"
	"strconv"
	"strings"
)

// maxSize keeps a size exact as a float64.
const maxSize = 1e15

// ParseSize reads "500kB", "10MB", "1MiB" or a number of bytes.
func ParseSize(s string) (int64, error) {
	number := strings.TrimRight(s, "kKmMgGiIbB ")
	suffix := strings.ToLower(strings.TrimSpace(s[len(number):]))
	bytesIn := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
	}
	unit, known := bytesIn[suffix]
	n, err := strconv.ParseFloat(number, 64)
	if err != nil || !known || !inRange(n*unit, maxSize) {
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
