package wiki

import (
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

// The server does not use what is in this file. Daphnis 0.1.0 or 0.2.0 exported
// it, so it is kept for the programs that were written against those.

// Export is ExportChecking without a report of dead links.
//
// Deprecated: Use [Site.ExportChecking].
func (s *Site) Export(dir string) (written int, err error) {
	return s.ExportChecking(dir, func(string, string) {})
}

// Missing reports whether a clean path is that of a public page which does not exist.
//
// Deprecated: Use [Site.MissingFor], which also knows the private pages that a request may read.
func (s *Site) Missing(host, path string) bool { return s.MissingFor(&visit.Request{Host: host}, path) }

// TakesForm reports whether the web's forms post to path.
//
// Deprecated: Pass the request to [Site.Serve]; its reply has a Form if the address takes one.
func (s *Site) TakesForm(host, path string) bool {
	_, m := s.hosts[host].find(path)
	return m.Changes && m.Form != route.NoForm
}
