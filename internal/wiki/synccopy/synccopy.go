// Package synccopy knows the copies that sync tools leave beside a file when two
// machines have changed it. Nobody meant to publish those.
package synccopy

import (
	"regexp"
	"strings"
)

// Advice follows the name of such a copy in a warning.
const Advice = "it is a copy that a sync tool made in a conflict; merge it into the original and remove it"

// marks is never changed. Each is narrow enough that a page about conflicts does not fit.
var marks = regexp.MustCompile(strings.Join([]string{
	`\.sync-conflict-\d{8}-\d{6}`,                            // Syncthing
	` \([^()]*conflicted copy [^()]*\d{4}-\d\d-\d\d[^()]*\)`, // Dropbox and Nextcloud
	` \(Case Conflict( \d+)?\)`,                              // Dropbox
	`_conflict-\d{8}-\d{6}`,                                  // ownCloud
	` \(SFConflict [^()]*\d{4}-\d\d-\d\d[^()]*\)`,            // Seafile
	` \(conflict[ _](#\d+[ _])?on[ _]\d{4}-\d\d-\d\d\)`,      // Unison
}, "|"))

// Is reports whether a file's name is that of such a copy.
func Is(file string) bool {
	// The start asks this about every page, and nearly none gets as far as the expression.
	isUnfinished := strings.HasPrefix(file, "~syncthing~") // on Windows; elsewhere such a file starts with a dot
	return isUnfinished || strings.Contains(file, "onflict") && marks.MatchString(file)
}
