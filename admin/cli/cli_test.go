package cli

import (
	"fmt"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
)

func TestGarbagePercent(t *testing.T) {
	for megabytes, want := range map[int64]int{0: 100, 2: 100, 12: 200, 25: 60, 45: 13, 320: 85} {
		expect.Equal(t, fmt.Sprint(megabytes, " MB"), garbagePercent(megabytes<<20), want)
	}
}

func TestSoftLimit(t *testing.T) {
	for megabytes, want := range map[int64]int64{0: 100, 60: 100, 100: 200, 300: 800} {
		expect.Equal(t, fmt.Sprint(megabytes, " MB"), softLimit(megabytes<<20)>>20, want)
	}
}

func TestTerminalGetsColoursAndNoOtherControls(t *testing.T) {
	var terminal strings.Builder
	expect.NoError(t, copyTamed(&terminal, strings.NewReader("\x1b[31mred\r\n\x1b]0;title\a\x1b[2J\u009b")))
	expect.Equal(t, "the output", terminal.String(), "\x1b[31mred\n\ufffd]0;title\ufffd\ufffd[2J\ufffd\x1b[0m")
}
