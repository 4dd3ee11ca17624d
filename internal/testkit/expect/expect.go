// Package expect holds the few assertions that the tests share.
package expect

import (
	"strings"
	"testing"
	"time"
)

// Patience is how long a test waits for anything. It is far above what is ever
// needed, so that it only turns a hang into a failure.
const Patience = 30 * time.Second

// NoError ends the test on an error.
func NoError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Error ends the test unless there is an error, and checks it as Text does.
func Error(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	Text(t, err.Error(), parts...)
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// Text fails the test unless text holds the parts, in that order.
func Text(t testing.TB, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		_, rest, found = strings.Cut(rest, part)
		if !found {
			t.Errorf("%q is missing, or out of order, in:\n%.5000s", part, text)
			return
		}
	}
}

// NoText fails the test if text holds any of the parts.
func NoText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q should not be in:\n%.5000s", part, text)
		}
	}
}

// Eventually waits for what the kernel or another process brings about.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	poll := time.Tick(10 * time.Millisecond)
	for !done() {
		if now := <-poll; now.After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
