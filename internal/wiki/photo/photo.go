// Package photo finds where a picture or a video says that it was taken, and
// takes that out. Only metadata is overwritten: no pixel is decoded, and the
// orientation, the colour profile and the date stay.
package photo

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strings"
)

// Report is what Inspect has found.
type Report struct {
	Removable bool   // there is a location that Cleaned leaves out
	Stuck     bool   // there is one that it cannot
	Doubt     string // why there may be yet another, as a clause; or ""

	file    io.ReaderAt
	size    int64
	patches []patch
}

// The reasons for doubt.
const (
	damaged       = "its metadata is damaged"
	tooMuch       = "it has too much metadata to go through"
	unknownFormat = "its format is not one that can be checked"
	makerNotes    = "the camera's own notes in it may name the place"
	dataTrack     = "its video has a track of sensor data"
)

// Inspect reads a file's metadata. The content decides the format. The media
// type only says whether an unknown format is cause for doubt.
func Inspect(file io.ReaderAt, size int64, mediaType string) (Report, error) {
	s := &scan{file: file, size: size, findings: &findings{reads: maxReads, blocks: maxBlocks, bytes: maxMetadata}}
	known := s.byFormat()
	if !known {
		s.readOnly = true // a checksum that we do not know of may cover it
		s.sweep(0)
	}
	isMedia := strings.HasPrefix(mediaType, "image/") || strings.HasPrefix(mediaType, "video/")
	if !known && isMedia {
		s.doubt(unknownFormat)
	}
	return Report{
		Removable: len(s.patches) > 0,
		Stuck:     s.stuck,
		Doubt:     s.reason,
		file:      file,
		size:      size,
		patches:   s.patches,
	}, s.err
}

// MemoryFor returns about how much memory Inspect needs for a file.
func MemoryFor(size int64) int64 { return 2*min(size, maxMetadata) + 2*sweepWindow }

// Cleaned returns the file without what is removable.
func (r Report) Cleaned() io.Reader { return patched(r.file, r.size, r.patches) }

func (s *scan) byFormat() (known bool) {
	head := string(s.read(0, min(s.size, 12)))
	starts := func(at int, prefixes ...string) bool {
		rest := head[min(at, len(head)):]
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(rest, prefix) })
	}
	var rest int64
	switch {
	case starts(0, pngSignature):
		rest = s.png()
	case starts(0, "RIFF") && starts(8, "WEBP"):
		s.webp()
	case starts(0, "II*\x00", "MM\x00*", "II+\x00", "MM\x00+"):
		s.tiff()
	case starts(4, "ftyp", "moov", "mdat", "wide"):
		s.movie(0)
	case starts(0, "GIF87a", "GIF89a"):
		s.bareXMP = true
	case starts(0, "\xff\xd8\xff"), starts(0, "BM") && starts(6, "\x00\x00\x00\x00"):
	default:
		return false
	}
	s.sweep(rest)
	return true
}

// patch puts other bytes in the place of an extent. Only in a PNG can their number differ.
type patch struct {
	extent
	with []byte
}

func patched(file io.ReaderAt, size int64, patches []patch) io.Reader {
	slices.SortStableFunc(patches, func(a, b patch) int { return cmp.Compare(a.at, b.at) })
	var parts []io.Reader
	var done int64
	for _, p := range patches {
		if p.end() <= done {
			continue
		}
		overlap := min(max(0, done-p.at), int64(len(p.with)))
		parts = append(parts, io.NewSectionReader(file, done, max(0, p.at-done)), bytes.NewReader(p.with[overlap:]))
		done = p.end()
	}
	return io.MultiReader(append(parts, io.NewSectionReader(file, done, size-done))...)
}
