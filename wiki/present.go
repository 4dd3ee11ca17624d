package wiki

import (
	"strings"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/internal/comments"
)

func (c *call) present(name string) string { return c.space.present(name) }

// present returns the page that a name leads to: itself, unless it has been
// renamed, is written as its file is, or has underscores for its spaces.
func (s *space) present(name string) string {
	if s.Page(name) != nil {
		return name
	}
	to := s.MovedTo(name)
	if to == "" {
		to = s.movedWithSubject(name)
	}
	if to == "" {
		to = s.withoutSuffix(name)
	}
	if to == "" {
		to = s.withSpaces(name)
	}
	if to == "" || len(s.History(name, 0, 1)) > 0 { // a deleted page of that name has its own story
		return name
	}
	return to
}

// movedWithSubject returns where the comments on a renamed page belong now, or "".
func (s *space) movedWithSubject(name string) string {
	subject, isComments := strings.CutPrefix(name, comments.Prefix)
	if !isComments || s.Page(subject) != nil {
		return ""
	}
	if to := s.MovedTo(subject); to != "" {
		return comments.On(to)
	}
	return ""
}

// withoutSuffix returns the page that "NAME.gmi" leads to, or "".
func (s *space) withoutSuffix(name string) string {
	stem := len(name) - len(".gmi")
	if stem < 1 || !strings.EqualFold(name[stem:], ".gmi") {
		return ""
	}
	if s.Page(name[:stem]) != nil {
		return name[:stem]
	}
	return s.MovedTo(name[:stem])
}

// withSpaces returns the page that a name leads to with spaces for its underscores, or "".
func (s *space) withSpaces(name string) string {
	if !strings.Contains(name, "_") {
		return ""
	}
	to := s.present(strings.ReplaceAll(name, "_", " "))
	if s.Page(to) == nil {
		return ""
	}
	return to
}

// HasPage implements visit.Doorman.
func (s *Site) HasPage(r *visit.Request) bool {
	if s.hosts[r.Host] == nil {
		return false
	}
	c := s.newCall(r)
	return c.space.isOpenTo(r.Access) && c.m.About == route.APage && c.space.Page(c.m.Name) != nil
}

// MissingFor reports whether a clean path is that of a page which does not exist,
// in a space that the request may read.
func (s *Site) MissingFor(r *visit.Request, path string) bool {
	sp, m := s.hosts[r.Host].find(path)
	isPage := m.View == route.PageText && m.Rest == ""
	if !isPage || !sp.isOpenTo(r.Access) || sp.Page(sp.present(m.Name)) != nil {
		return false
	}
	for _, redirect := range s.Redirects {
		if to, fits := redirect.Apply(r.Host, path); fits {
			return to == ""
		}
	}
	return true
}
