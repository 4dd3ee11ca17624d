package photo

import (
	"bytes"
	"slices"
)

// HEIC, AVIF, MP4 and QuickTime files are trees of boxes (ISO/IEC 14496-12, 4.2).

const xmpUUID = "\xbe\x7a\xcf\xcb\x97\xa9\x42\xe8\x9c\x71\x99\x94\x91\xe3\xaf\xac"

type box struct {
	kind string
	at   int64
	body extent
}

// boxesIn stops at what is no box. That is damage unless lenient, as after a video within another file.
func (s *scan) boxesIn(e extent, lenient bool) (boxes []box) {
	for e.size >= 8 {
		header := s.read(e.at, min(16, e.size))
		if header == nil {
			break
		}
		size := bigEndian(header[:4])
		skip := int64(8)
		if size == 1 && len(header) == 16 {
			size = bigEndian(header[8:])
			skip = 16
		} else if size == 0 {
			size = e.size
		}
		kind := string(header[4:8])
		if size < skip || size > e.size {
			if !lenient || kind == "moov" || kind == "mdat" {
				s.doubt(damaged)
			}
			break
		}
		boxes = append(boxes, box{kind, e.at, extent{e.at + skip, size - skip}})
		e = e.after(size)
	}
	return boxes
}

// embeddedMovie takes "ftyp" for the start of a video if a short box of brands is around it.
func (s *scan) embeddedMovie(at int64) {
	if at < 0 {
		return
	}
	size := bigEndian(s.read(at, 4))
	if size >= 16 && size <= 256 && size%4 == 0 {
		s.movie(at)
	}
}

func (s *scan) movie(start int64) {
	s.handled = append(s.handled, extent{start, 8})
	s.walkBoxes(s.boxesIn(extent{start, s.size - start}, start > 0), start, 0)
}

func (s *scan) walkBoxes(boxes []box, start int64, depth int) {
	if depth > maxDepth {
		s.doubt(tooMuch)
		return
	}
	for _, b := range boxes {
		switch b.kind {
		case "moov", "trak", "mdia", "minf", "stbl", "udta", "ilst":
			s.walkBoxes(s.boxesIn(b.body, false), start, depth+1)
		case "meta":
			children := s.boxesIn(s.metaBody(b), false)
			s.items(children, start)
			s.keyedValues(children)
			s.walkBoxes(children, start, depth+1)
		case "\xa9xyz", "loci":
			s.free(b)
		case "XMP_":
			s.edit(s.xmp, b.body)
		case "uuid":
			if b.body.size >= 16 && string(s.read(b.body.at, 16)) == xmpUUID {
				s.edit(s.xmp, b.body.after(16))
			}
		case "ftyp":
			if string(s.read(b.body.at, 4)) == "crx " { // Canon's raw format
				s.doubt(unknownFormat)
			}
		case "gps ":
			s.doubt(dataTrack)
		case "stsd":
			s.checkTrack(b)
		}
	}
}

// metaBody skips the version, which QuickTime's box does not have.
func (s *scan) metaBody(b box) extent {
	if b.body.size >= 8 && string(s.read(b.body.at+4, 4)) == "hdlr" {
		return b.body
	}
	return b.body.after(4)
}

// free makes a box padding, so that nothing moves.
func (s *scan) free(b box) {
	if s.spend(&s.blocks, 1) && s.spend(&s.bytes, b.body.size) {
		s.patch(extent{b.at + 4, 4}, []byte("free"))
		s.patch(b.body, make([]byte, b.body.size))
	} else {
		s.stuck = true
	}
}

// checkTrack knows the tracks in which action cameras, drones and phones record a route.
func (s *scan) checkTrack(description box) {
	for _, entry := range s.boxesIn(description.body.after(8), true) {
		sensors := slices.Contains([]string{"gpmd", "camm", "djmd", "rtmd"}, entry.kind)
		if sensors || entry.kind == "mebx" && bytes.Contains(s.read(entry.body.at, entry.body.size), []byte("location")) {
			s.doubt(dataTrack)
		}
	}
}

func child(boxes []box, kind string) (box, bool) {
	i := slices.IndexFunc(boxes, func(b box) bool { return b.kind == kind })
	if i < 0 {
		return box{}, false
	}
	return boxes[i], true
}

// keyedValues cleans QuickTime's metadata, where the type of a value's box is the number of its key.
func (s *scan) keyedValues(meta []box) {
	keys, hasKeys := child(meta, "keys")
	values, hasValues := child(meta, "ilst")
	if !hasKeys || !hasValues {
		return
	}
	names := s.boxesIn(keys.body.after(8), false)
	for _, value := range s.boxesIn(values.body, false) {
		n := bigEndian([]byte(value.kind))
		if n < 1 || n > int64(len(names)) {
			continue
		}
		name := names[n-1].body
		if bytes.Contains(s.read(name.at, name.size), []byte("location")) {
			s.free(value)
		}
	}
}
