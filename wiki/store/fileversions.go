package store

import "strconv"

// FileVersions lists the versions of an upload that were replaced or deleted.
func (s *Space) FileVersions(name string) (Revisions, error) {
	if err := checkName(name); err != nil {
		return Revisions{}, err
	}
	return s.numbered(keepFileDir, name, "")
}

// IsVersion reports whether an upload has the content of one of its FileVersions.
func (s *Space) IsVersion(name string, version int) bool {
	spelling, exists := s.fileSpelling(name)
	return exists && s.fingerprint(s.path(fileDir, spelling)) == s.fingerprint(s.versionPath(name, version))
}

func (s *Space) versionPath(name string, version int) string {
	return s.path(keepFileDir, name, strconv.Itoa(version))
}

// RestoreVersion brings back one of FileVersions.
func (s *Space) RestoreVersion(name string, version int, by Edit) error {
	if err := checkName(name); err != nil {
		return err
	}
	if err := s.CheckFileName(name); err != nil {
		return err
	}
	return s.writing(name, true, func() error { return s.restoreLocked(name, version, deed{Edit: by}) })
}

func (s *Space) restoreLocked(name string, version int, by deed) error {
	kept := s.versionPath(name, version)
	f, _, err := s.open(kept)
	if err != nil {
		return err
	}
	defer f.Close()
	upload, err := s.Stage(f)
	if err != nil {
		return err
	}
	defer upload.Close()
	return upload.saveLocked(name, s.typeIn(kept+metaSuffix), by)
}

// retire returns where an upload and its type go, to be kept as a version.
func (s *Space) retire(name, spelling string, version int) []move {
	kept := s.versionPath(name, version)
	moves := []move{{s.path(fileDir, spelling), kept}}
	if meta := s.path(metaDir, spelling); s.exists(meta) {
		moves = append(moves, move{meta, kept + metaSuffix})
	}
	return moves
}
