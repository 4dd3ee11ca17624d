package server

import (
	"errors"
	"os"
	"path/filepath"

	"daphnis/internal/wiki/members"
	"daphnis/server/config"
)

func membersPath(c *config.Config) string { return filepath.Join(c.StateDir(), "members.json") }

// openMembers sets a file aside that cannot be used. Its certificates are asked for their tokens again.
func (s *Server) openMembers(c *config.Config) *members.Book {
	path := membersPath(c)
	book, err := members.Open(path)
	if err == nil {
		return book
	}
	aside := asideName(path)
	err = errors.Join(err, os.Rename(path, aside))
	s.log.Warn("starting without the certificates that had signed in", "error", err, "set_aside_as", aside)
	return members.New(path)
}
