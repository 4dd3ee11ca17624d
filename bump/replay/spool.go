package replay

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"os"
)

// maxPacked is how much memory the batches of one log may take, compressed, where
// there is no temporary file to be had. Logs shrink to about a tenth.
const maxPacked = 256 << 20

// spool holds the sorted batches of a long log until they are replayed.
type spool struct {
	file    *os.File // has no name
	size    int64
	fileErr error // why no more goes into the file
	room    int   // what is left of maxPacked
}

// keep returns a reader of text that does not hold on to it.
func (s *spool) keep(text []byte) (io.Reader, error) {
	if s.fileErr == nil {
		s.fileErr = s.write(text)
	}
	if s.fileErr == nil {
		s.size += int64(len(text))
		return io.NewSectionReader(s.file, s.size-int64(len(text)), int64(len(text))), nil
	}

	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, flate.BestSpeed)
	if err != nil {
		return bytes.NewReader(text), err
	}
	_, err = w.Write(text)
	err = errors.Join(err, w.Close())
	s.room -= packed.Len()
	if s.room < 0 {
		err = fmt.Errorf("it is too long to sort in memory; set TMPDIR to a folder with room for it: %w", s.fileErr)
	}
	return flate.NewReader(bytes.NewReader(bytes.Clone(packed.Bytes()))), err
}

func (s *spool) write(text []byte) (err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "daphnis-replay")
		if err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // or, on Windows, in close
	}
	_, err = s.file.Write(text)
	return err
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
