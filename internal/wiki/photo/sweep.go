package photo

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"fmt"
	"slices"
)

// What blocks of metadata start with. The first four follow a JPEG segment's marker and length.
const (
	exifMark      = "Exif\x00"
	xmpMark       = "http://ns.adobe.com/xap/1.0/\x00"
	extensionMark = "http://ns.adobe.com/xmp/extension/\x00"
	photoshopMark = "Photoshop 3.0\x00"
	bareXMPMark   = "<rdf:RDF"
	movieMark     = "ftyp"
)

const (
	sweepWindow = 64 << 10
	guidSize    = 32

	// The markers of the JPEG segments that hold metadata.
	app1  = "\xff\xe1"
	app13 = "\xff\xed"
)

// sweeper looks for metadata by its marks, not by following a JPEG from segment
// to segment. So it also finds that of thumbnails, of second pictures (MPF), of a
// motion photo's video, and whatever follows damage. Compressed pixels cannot
// pass for a segment, since 0xFF is escaped in them (ITU-T T.81, B.1.1.5).
type sweeper struct {
	*scan
	packets    []extent // of XMP, which are edited last, since they name their extensions
	extensions []*extension
	photoshop  []extent // the segments of one run
}

// extension is XMP that was too long for one segment (XMP Specification Part 3, 1.1.3.1).
type extension struct {
	guid  string // its MD5 sum
	parts []extensionPart
}

type extensionPart struct {
	segment extent // after the mark: the GUID, the whole length, the offset, and the text
	offset  int64
}

func (s *scan) sweep(from int64) {
	w := sweeper{scan: s}
	buffer := make([]byte, min(s.size, sweepWindow+int64(len(extensionMark))))
	for at := from; at < s.size && s.blocks > 0; at += sweepWindow {
		window := buffer[:min(int64(len(buffer)), s.size-at)]
		if !s.fill(window, at) {
			return
		}
		for _, h := range marksIn(window) {
			if s.spend(&s.blocks, 1) && !s.isHandled(at+h.at) {
				w.visit(h.mark, at+h.at)
			}
		}
	}
	if s.blocks == 0 {
		s.doubt(tooMuch)
	}
	w.finishPhotoshop()
	w.finishXMP()
}

type hit struct {
	mark string
	at   int64
}

func marksIn(window []byte) (hits []hit) {
	for _, mark := range [...]string{exifMark, xmpMark, extensionMark, photoshopMark, bareXMPMark, movieMark} {
		from := 0
		for {
			i := bytes.Index(window[from:], []byte(mark))
			if i < 0 || from+i >= sweepWindow {
				break
			}
			hits = append(hits, hit{mark, int64(from + i)})
			from += i + len(mark)
		}
	}
	slices.SortFunc(hits, func(a, b hit) int { return cmp.Compare(a.at, b.at) })
	return hits
}

func (w *sweeper) visit(mark string, at int64) {
	segment, isSegment := w.segmentAt(mark, at)
	switch {
	case mark == movieMark:
		w.embeddedMovie(at - 4)
	case mark == bareXMPMark:
		w.strayXMP(at)
	case mark == exifMark && isSegment:
		w.edit(w.exif, segment)
	case mark == exifMark:
		w.strayExif(at + int64(len(exifMark)) + 1)
	case !isSegment:
	case mark == xmpMark:
		w.packets = append(w.packets, segment)
		w.handled = append(w.handled, segment)
	case mark == extensionMark:
		w.addExtension(segment)
	case mark == photoshopMark:
		w.addPhotoshop(segment)
	}
}

// segmentAt returns what follows a mark, if a JPEG segment starts with it.
func (w *sweeper) segmentAt(mark string, at int64) (extent, bool) {
	if at < 4 || mark == movieMark || mark == bareXMPMark {
		return extent{}, false
	}
	header := w.read(at-4, 4)
	skip := int64(len(mark))
	if mark == exifMark {
		skip++ // a byte of padding
	}
	if !bytes.HasPrefix(header, []byte(app1)) && !bytes.HasPrefix(header, []byte(app13)) {
		return extent{}, false
	}
	segment := w.clip(extent{at, bigEndian(header[2:]) - 2})
	return segment.after(skip), segment.size >= skip
}

// strayExif only looks, since nothing says where this block ends.
func (w *sweeper) strayExif(at int64) {
	if !w.holds(extent{at, 8}) {
		return
	}
	start := string(w.read(at, 4))
	if start == "II*\x00" || start == "MM\x00*" {
		w.onlyLook(w.exif, extent{at, min(w.size-at, sweepWindow)})
	}
}

func (w *sweeper) strayXMP(at int64) {
	const closing = "</rdf:RDF>"
	text := w.read(at, min(w.size-at, 4*sweepWindow))
	if end := bytes.Index(text, []byte(closing)); end >= 0 {
		text = text[:end+len(closing)]
	} else {
		w.doubt(damaged)
	}

	packet := extent{at, int64(len(text))}
	if w.bareXMP {
		w.edit(w.xmp, packet)
	} else {
		w.onlyLook(w.xmp, packet)
	}
}

// onlyLook is edit for a block that must not be changed. A location in it is stuck.
func (w *sweeper) onlyLook(clean func([]byte), e extent) {
	before := w.readOnly
	w.readOnly = true
	w.edit(clean, e)
	w.readOnly = before
}

// addPhotoshop joins segments that follow each other, since one block can span several.
func (w *sweeper) addPhotoshop(segment extent) {
	const header = int64(4 + len(photoshopMark))
	if n := len(w.photoshop); n > 0 && w.photoshop[n-1].end()+header != segment.at {
		w.finishPhotoshop()
	}
	w.photoshop = append(w.photoshop, segment)
	w.handled = append(w.handled, segment)
}

func (w *sweeper) finishPhotoshop() {
	w.edit(w.resources, w.photoshop...)
	w.photoshop = nil
}

func (w *sweeper) addExtension(segment extent) {
	header := w.read(segment.at, guidSize+8)
	if header == nil || segment.size < guidSize+8 {
		w.doubt(damaged)
		return
	}
	w.handled = append(w.handled, segment)
	guid := string(header[:guidSize])
	part := extensionPart{segment, bigEndian(header[guidSize+4:])}
	for _, e := range w.extensions {
		repeats := slices.ContainsFunc(e.parts, func(p extensionPart) bool { return p.offset == part.offset })
		if e.guid == guid && !repeats {
			e.parts = append(e.parts, part)
			return
		}
	}
	w.extensions = append(w.extensions, &extension{guid, []extensionPart{part}})
}

func (w *sweeper) finishXMP() {
	renamed := map[string][]byte{}
	for _, e := range w.extensions {
		slices.SortFunc(e.parts, func(a, b extensionPart) int { return cmp.Compare(a.offset, b.offset) })
		var pieces []extent
		for _, part := range e.parts {
			pieces = append(pieces, part.segment.after(guidSize+8))
		}
		var guid []byte
		before := len(w.patches)
		w.edit(func(text []byte) {
			w.xmp(text)
			guid = fmt.Appendf(nil, "%X", md5.Sum(text))
		}, pieces...)
		if len(w.patches) == before {
			continue
		}
		renamed[e.guid] = guid
		for _, part := range e.parts {
			w.patch(extent{part.segment.at, guidSize}, guid)
		}
	}

	for _, packet := range w.packets {
		w.edit(func(text []byte) {
			w.xmp(text)
			for old, guid := range renamed {
				if i := bytes.Index(text, []byte(old)); i >= 0 {
					copy(text[i:], guid)
				}
			}
		}, packet)
	}
}
