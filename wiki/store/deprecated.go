package store

import (
	"io"

	"daphnis/wiki/search"
)

// The wiki does not use what is in this file. Daphnis 0.1.0 or 0.2.0 exported
// it, so it is kept for the programs that were written against those.

// Update changes a page's text, without a note.
//
// Deprecated: Use [Space.Save], which also takes a note.
func (s *Space) Update(name string, by Author, edit func(old []byte) ([]byte, error)) error {
	return s.Save(name, Edit{Author: by}, edit)
}

// SaveFile stages and saves an upload, without a note. If body fails, nothing is stored.
//
// Deprecated: Use [Space.PutFile], which also takes a note.
func (s *Space) SaveFile(name, mediaType string, body io.Reader, by Author) error {
	return s.PutFile(name, mediaType, body, Edit{Author: by})
}

// DeleteFile removes an upload, and keeps it, without a note.
//
// Deprecated: Use [Space.RemoveFile], which also takes a note.
func (s *Space) DeleteFile(name string, by Author) error { return s.RemoveFile(name, Edit{Author: by}) }

// RestoreFile brings back the version of an upload that was last replaced or deleted.
//
// Deprecated: Use [Space.RestoreVersion], with the last of [Space.FileVersions].
func (s *Space) RestoreFile(name string, by Author) error {
	versions, err := s.FileVersions(name)
	if err != nil {
		return err
	}
	return s.RestoreVersion(name, versions.Next()-1, Edit{Author: by})
}

// FileHistory is Changes for one upload.
//
// Deprecated: Use [Space.Changes], and keep those with the upload's name for which [Action.OnFile] holds.
func (s *Space) FileHistory(name string, skip, count int) []Change {
	return s.complete(s.historyOf(name, true, skip, count))
}

// Select returns up to count of the changes for which keep holds, newest first.
// Keep must not call the space.
//
// Deprecated: Use [Space.Changes], which does not hold up saves while the caller looks through them.
func (s *Space) Select(count int, keep func(Change) bool) (list []Change) {
	const batchSize = 512
	s.mu.RLock()
	defer s.mu.RUnlock()
	for at := position(len(s.history.records)); at > 0 && len(list) < count; {
		var batch []Change
		for ; at > 0 && len(batch) < batchSize; at-- {
			batch = append(batch, s.history.at(at))
		}
		for _, c := range s.complete(batch) {
			if len(list) < count && keep(c) {
				list = append(list, c)
			}
		}
	}
	return list
}

// MayMatch reports whether the page is worth reading for a search. It rules nothing out.
//
// Deprecated: Use [Space.Candidates], which does.
func (p *Page) MayMatch(search.Probe) bool { return true }
