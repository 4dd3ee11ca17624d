package photo

import "bytes"

// cursor reads the fields of a box. Past the end it yields zeros, and says so.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(n int64) []byte {
	if n > int64(len(c.data)) {
		c.short = true
		n = int64(len(c.data))
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) number(size int64) int64 { return bigEndian(c.take(size)) }

// id reads an item's id or a count, which has two bytes in early versions of a box, and four if wide.
func (c *cursor) id(wide bool) int64 {
	if wide {
		return c.number(4)
	}
	return c.number(2)
}

func (s *scan) open(b box) (c *cursor, version int64) {
	c = &cursor{data: s.read(b.body.at, b.body.size)}
	return c, c.number(4) >> 24
}

// items cleans the Exif and XMP items of a HEIF file (ISO/IEC 23008-12, annex A). Its
// orientation is a property of the picture, not one of those.
func (s *scan) items(meta []box, start int64) {
	info, found := child(meta, "iinf")
	if !found {
		return
	}
	cleaners := s.itemCleaners(info)
	locations, _ := child(meta, "iloc")
	inline, _ := child(meta, "idat")

	// ISO/IEC 14496-12, 8.11.3
	c, version := s.open(locations)
	sizes := c.number(2)
	offsetSize := sizes >> 12
	lengthSize := sizes >> 8 & 15
	baseSize := sizes >> 4 & 15
	indexSize := sizes & 15
	if version == 0 {
		indexSize = 0
	}
	for count := c.id(version == 2); count > 0 && !c.short; count-- {
		id := c.id(version == 2)
		var method int64
		if version > 0 {
			method = c.number(2) & 15
		}
		elsewhere := c.number(2) != 0
		base := start + c.number(baseSize)
		if method == 1 {
			base += inline.body.at - start
		}
		var pieces []extent
		for n := c.number(2); n > 0 && !c.short; n-- {
			if !s.spend(&s.reads, 1) {
				return
			}
			c.take(indexSize)
			at := base + c.number(offsetSize)
			pieces = append(pieces, extent{at, c.number(lengthSize)})
		}

		inThisFile := method <= 1 && !elsewhere
		isLocated := !c.short && len(pieces) > 0 && pieces[0].size > 0
		clean := cleaners[id]
		if clean != nil && inThisFile && isLocated {
			s.edit(clean, pieces...)
			delete(cleaners, id)
		}
	}
	if len(cleaners) > 0 {
		s.doubt(damaged)
	}
}

// itemCleaners returns what cleans each item that is metadata (ISO/IEC 14496-12, 8.11.6).
func (s *scan) itemCleaners(info box) map[int64]func([]byte) {
	c, version := s.open(info)
	c.id(version > 0)
	cleaners := map[int64]func([]byte){}
	for _, entry := range s.boxesIn(info.body.after(info.body.size-int64(len(c.data))), false) {
		c, version := s.open(entry)
		id := c.id(version > 2)
		c.take(2) // its protection
		kind := string(c.take(4))
		texts := append(bytes.SplitN(c.data, []byte{0}, 4), nil, nil) // its name, media type and encoding
		isXMP := kind == "mime" && bytes.Contains(texts[1], []byte("xml"))
		switch {
		case kind == "Exif":
			cleaners[id] = s.exifItem
		case isXMP && len(texts[2]) > 0:
			s.doubt(unknownFormat)
		case isXMP:
			cleaners[id] = s.xmp
		}
	}
	return cleaners
}

// exifItem starts with how far off the TIFF header is.
func (s *scan) exifItem(data []byte) {
	c := cursor{data: data}
	c.take(c.number(4))
	s.exif(c.data)
}
