package store

import (
	"archive/tar"
	"io"
	"path"
	"slices"

	"daphnis/internal/wiki/synccopy"
)

// Archive adds the space's pages, revisions, files, log and notes to w, under prefix.
// It goes by a list of what belongs, since the folder may also hold Phoebe's
// config and other secrets. Symbolic links are left out for the same reason.
func (s *Space) Archive(w *tar.Writer, prefix string) error {
	type folder struct {
		dir     string
		belongs func(string) bool
	}
	folders := []folder{{pageDir, isPageFile}, {fileDir, isUpload}, {metaDir, isUpload}, {".", isHistoryFile}}
	kept, err := s.list(s.path(keepDir))
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(slices.Values(kept)) {
		if !synccopy.Is(name) {
			folders = append(folders, folder{path.Join(keepDir, name), isPageFile})
		}
	}

	for _, f := range folders {
		if s.isLink(s.path(f.dir)) && path.Dir(f.dir) == keepDir {
			continue
		}
		files, err := s.list(s.path(f.dir))
		if err != nil {
			return err
		}
		for _, file := range slices.Sorted(slices.Values(files)) {
			name := s.path(f.dir, file)
			if !f.belongs(file) || s.isLink(name) {
				continue
			}
			if err := s.archiveFile(w, name, path.Join(prefix, f.dir, file)); err != nil {
				return err
			}
		}
	}
	return nil
}

func isPageFile(file string) bool {
	_, ok := pageName(file)
	return ok
}

func isHistoryFile(file string) bool { return file == logFile || file == notesFile }

func (s *Space) archiveFile(w *tar.Writer, name, as string) error {
	f, info, err := s.open(name)
	if absent(err) { // deleted meanwhile
		return nil
	}
	if err != nil {
		return err
	}
	defer f.Close()
	if err := w.WriteHeader(&tar.Header{Name: as, Size: info.Size(), Mode: 0o644, ModTime: info.ModTime()}); err != nil {
		return err
	}
	_, err = io.CopyN(w, f, info.Size())
	return err
}
