package wiki

import (
	"daphnis/internal/static"
	"daphnis/internal/visit"
)

// MediaType returns the type of a file by its extension. Those common in
// capsules do not depend on the machine's own table.
func MediaType(name string) string { return static.TypeByName(name) }

// isPageType reports whether an upload of this type can be a page.
func isPageType(mediaType string) bool {
	return mediaType == "" || mediaType == "text/plain" || mediaType == visit.Gemtext
}
