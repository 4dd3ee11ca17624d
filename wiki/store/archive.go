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
	isPage := func(file string) bool { _, ok := pageName(file); return ok }
	type folder struct {
		dir     string
		belongs func(string) bool
	}
	folders := []folder{{pageDir, isPage}, {fileDir, isUpload}, {metaDir, isUpload}, {".", func(file string) bool { return file == logFile || file == notesFile }}}
	kept, err := s.list(s.path(keepDir))
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(slices.Values(kept)) {
		if !synccopy.Is(name) {
			folders = append(folders, folder{path.Join(keepDir, name), isPage})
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
			if name := s.path(f.dir, file); f.belongs(file) && !s.isLink(name) {
				if err := s.archiveFile(w, name, path.Join(prefix, f.dir, file)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *Space) isLink(name string) bool {
	_, err := s.wiki.root.Readlink(name)
	return err == nil
}

func (s *Space) archiveFile(w *tar.Writer, name, as string) error {
	f, info, err := s.open(name)
	if absent(err) { // deleted meanwhile
		return nil
	} else if err != nil {
		return err
	}
	defer f.Close()
	if err := w.WriteHeader(&tar.Header{Name: as, Size: info.Size(), Mode: 0o644, ModTime: info.ModTime()}); err != nil {
		return err
	}
	_, err = io.CopyN(w, f, info.Size())
	return err
}
