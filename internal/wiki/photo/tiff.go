package photo

import (
	"bytes"
	"slices"
)

// Tags of TIFF 6.0 and Exif 2.32.
const (
	tagStrips         = 273
	tagStripSizes     = 279
	tagTiles          = 324
	tagTileSizes      = 325
	tagSubDirectories = 330
	tagThumbnail      = 513
	tagThumbnailSize  = 514
	tagXMP            = 700
	tagIPTC           = 33723
	tagPhotoshop      = 34377
	tagExif           = 34665
	tagGPS            = 34853
	tagMakerNote      = 37500
	tagPadding        = 59932 // which Windows adds

	lastGPSTag = 31
)

// maxGPSValue is far more than any GPS field needs, so a longer one is damage.
const maxGPSValue = 4 << 10

// exif cleans an Exif block, which is a small TIFF file. Some writers put JPEG's mark before it in other formats too.
func (s *scan) exif(data []byte) {
	s.within(bytes.TrimPrefix(data, []byte(exifMark+"\x00")), func(part *scan) {
		part.tiff()
		part.sweep(0)
	})
}

type tiffFile struct {
	*scan
	little      bool
	word, count int64 // the size of an offset, and of a directory's count; BigTIFF's are larger

	seen      map[int64]bool
	needed    []extent // what a damaged GPS field must not make us overwrite
	withGPS   []directory
	hasNaming bool // there is a maker's note of a kind that can hold a place's name
}

type directory struct {
	extent
	raw    []byte
	fields []field
}

type field struct {
	tag   int64
	unit  int64 // the size of one element; 0 for an unknown type
	value extent
}

func (s *scan) tiff() {
	header := s.read(0, 8)
	if header == nil || string(header[:2]) != "II" && string(header[:2]) != "MM" {
		s.doubt(damaged)
		return
	}
	t := tiffFile{scan: s, little: header[0] == 'I', word: 4, count: 2, seen: map[int64]bool{}}
	if t.number(header[2:4]) == 43 {
		t.word = 8
		t.count = 8
	}
	t.needed = []extent{{0, 2 * t.word}}
	t.walk(t.number(s.read(t.word, t.word)), 0)
	for _, d := range t.withGPS {
		t.removeGPS(d)
	}
}

func (t *tiffFile) number(data []byte) int64 {
	if t.little {
		data = bytes.Clone(data)
		slices.Reverse(data)
	}
	return bigEndian(data)
}

func (t *tiffFile) numbers(f field) (list []int64) {
	if f.unit > 0 {
		for element := range slices.Chunk(t.read(f.value.at, f.value.size), int(f.unit)) {
			list = append(list, t.number(element))
		}
	}
	return list
}

func (t *tiffFile) fieldSize() int64 { return 4 + 2*t.word }

func (t *tiffFile) directoryAt(at int64) (d directory, ok bool) {
	units := [...]int64{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8} // by type
	const utf8Type = 129                                                         // of Exif 3.0
	n := t.number(t.read(at, t.count))
	if n < 0 || n > 0xffff {
		t.doubt(damaged)
		return d, false
	}
	d.extent = extent{at, t.count + n*t.fieldSize()}
	if t.holds(extent{d.end(), t.word}) { // some writers leave out the last link to a next directory
		d.size += t.word
	}
	d.raw = t.read(d.at, d.size)
	if d.raw == nil {
		return d, false
	}

	for i := range n {
		start := t.count + i*t.fieldSize()
		raw := d.raw[start : start+t.fieldSize()]
		f := field{tag: t.number(raw[:2])}
		if kind := t.number(raw[2:4]); kind < int64(len(units)) {
			f.unit = units[kind]
		} else if kind == utf8Type {
			f.unit = 1
		}
		elements := min(max(0, t.number(raw[4:4+t.word])), t.size+1)
		f.value = extent{at + start + 4 + t.word, f.unit * elements}
		if f.value.size > t.word {
			f.value.at = t.number(raw[4+t.word:])
		}
		d.fields = append(d.fields, f)
	}
	return d, true
}

// walk goes through a chain of directories, and those below them.
func (t *tiffFile) walk(at int64, depth int) {
	for at != 0 && !t.seen[at] {
		if depth > maxDepth || !t.spend(&t.blocks, 1) {
			t.doubt(tooMuch)
			return
		}
		t.seen[at] = true
		d, ok := t.directoryAt(at)
		if !ok {
			return
		}
		t.needed = append(t.needed, d.extent)
		t.notePixels(d)
		for _, f := range d.fields {
			t.visit(f, depth)
		}
		if d.field(tagGPS).unit > 0 {
			t.withGPS = append(t.withGPS, d)
		}
		at = t.number(d.raw[t.count+int64(len(d.fields))*t.fieldSize():])
	}
}

func (d directory) field(tag int64) field {
	for _, f := range d.fields {
		if f.tag == tag {
			return f
		}
	}
	return field{}
}

func (t *tiffFile) notePixels(d directory) {
	for _, tags := range [...][2]int64{{tagStrips, tagStripSizes}, {tagTiles, tagTileSizes}, {tagThumbnail, tagThumbnailSize}} {
		starts := t.numbers(d.field(tags[0]))
		sizes := t.numbers(d.field(tags[1]))
		for i := range min(len(starts), len(sizes)) {
			t.need(extent{starts[i], sizes[i]})
		}
	}
}

func (t *tiffFile) need(e extent) {
	if t.spend(&t.reads, 1) {
		t.needed = append(t.needed, e)
	}
}

func (t *tiffFile) visit(f field, depth int) {
	if t.holds(f.value) {
		t.need(f.value)
	}
	switch f.tag {
	case tagExif, tagSubDirectories:
		for _, at := range t.numbers(f) {
			t.walk(at, depth+1)
		}
	case tagXMP:
		t.edit(t.xmp, f.value)
	case tagIPTC:
		t.edit(t.iptc, f.value)
	case tagPhotoshop:
		t.edit(t.resources, f.value)
	case tagGPS:
		if f.unit == 0 {
			t.doubt(damaged)
		}
	case tagMakerNote:
		start := string(t.read(f.value.at, min(f.value.size, 5)))
		if slices.Contains([]string{"Panas", "LEICA", "Nikon"}, start) {
			t.hasNaming = true
		}
	}
}

// removeGPS overwrites the GPS directory and its values, and takes the field that points there out of its parent.
func (t *tiffFile) removeGPS(parent directory) {
	pointers := t.numbers(parent.field(tagGPS))
	if len(pointers) == 0 || pointers[0] == 0 {
		return
	}
	gps, ok := t.directoryAt(pointers[0])
	if !ok {
		return
	}
	gps.size = t.count + int64(len(gps.fields))*t.fieldSize()
	parts := []extent{gps.extent}
	located := false
	for _, f := range gps.fields {
		if f.tag == tagPadding {
			continue
		}
		isKnown := f.tag <= lastGPSTag && f.unit > 0
		if !isKnown || f.value.size > maxGPSValue || !t.holds(f.value) {
			t.doubt(damaged)
			continue
		}
		located = located || tellsPlace(f.tag) && len(bytes.Trim(t.read(f.value.at, f.value.size), "\x00")) > 0
		if f.value.size > t.word {
			parts = append(parts, f.value)
		}
	}
	if !located { // a camera without a fix writes only the version, or zeros
		return
	}

	if !t.spend(&t.blocks, int64(len(parts))) {
		t.stuck = true
		return
	}
	for _, part := range parts {
		if slices.ContainsFunc(t.needed, part.overlaps) {
			t.doubt(damaged)
		} else {
			t.patch(part, make([]byte, part.size))
		}
	}
	t.dropField(parent, tagGPS)
	if t.hasNaming {
		t.doubt(makerNotes)
	}
}

// tellsPlace knows latitude, longitude, altitude, the subject's coordinates and the area's name.
func tellsPlace(tag int64) bool { return slices.Contains([]int64{2, 4, 6, 20, 22, 28}, tag) }

func (t *tiffFile) dropField(d directory, tag int64) {
	i := int64(slices.IndexFunc(d.fields, func(f field) bool { return f.tag == tag }))
	start := t.count + i*t.fieldSize()
	raw := slices.Concat(d.raw[:start], d.raw[start+t.fieldSize():], make([]byte, t.fieldSize()))
	left := len(d.fields) - 1
	clear(raw[:t.count])
	raw[0] = byte(left)
	raw[1] = byte(left >> 8)
	if !t.little {
		slices.Reverse(raw[:t.count])
	}
	t.patch(d.extent, raw)
}
