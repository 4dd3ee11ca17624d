package capsuletest

import (
	"os/exec"
	"strings"
	"testing"

	"daphnis/internal/testkit/suite"
)

// ValidHTML has HTML Tidy check a document.
func ValidHTML(t testing.TB, what, document string) {
	t.Helper()
	// Tidy 5.6 is older than lazy loading.
	options := []string{"-quiet", "-errors", "-utf8", "--warn-proprietary-attributes", "no"}
	tidy := exec.CommandContext(t.Context(), suite.Program(t, "tidy"), options...)
	tidy.Stdin = strings.NewReader(document)
	if out, err := tidy.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%s", what, err, out)
	}
}
