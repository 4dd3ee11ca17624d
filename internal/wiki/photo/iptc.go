package photo

import (
	"bytes"
	"slices"
)

// resources cleans Photoshop's image resource blocks. Each has a signature, an id, a
// name and the length of its data; name and data are padded to an even length.
func (s *scan) resources(data []byte) {
	const (
		iptcID = 0x0404
		exifID = 0x0422
		xmpID  = 0x0424
	)
	for len(bytes.TrimLeft(data, "\x00")) > 0 {
		if len(data) < 12 {
			s.doubt(damaged)
			return
		}
		start := 6 + (int64(data[6])+2)&^1 + 4
		if start > int64(len(data)) {
			s.doubt(damaged)
			return
		}
		end := start + bigEndian(data[start-4:start])
		if end > int64(len(data)) {
			s.doubt(damaged)
			end = int64(len(data))
		}

		block := data[start:end]
		switch bigEndian(data[4:6]) {
		case iptcID:
			s.iptc(block)
		case exifID:
			s.exif(block)
		case xmpID:
			s.xmp(block)
		default: // such as a thumbnail
			s.within(block, func(part *scan) { part.sweep(0) })
		}
		data = data[min(end+end&1, int64(len(data))):]
	}
}

// iptc blanks the names of places in IPTC IIM. A dataset is 0x1C, its record, its number and its length.
func (s *scan) iptc(data []byte) {
	places := []byte{26, 27, 90, 92, 95, 100, 101} // in record 2
	for len(data) >= 5 && data[0] == 0x1c {
		start := int64(5)
		size := bigEndian(data[3:5])
		digits := size - 0x8000 // a long dataset says how many bytes its length has
		if digits > 0 && digits <= 4 && start+digits <= int64(len(data)) {
			size = bigEndian(data[start : start+digits])
			start += digits
		}
		if start+size > int64(len(data)) {
			break
		}
		if data[1] == 2 && slices.Contains(places, data[2]) {
			blank(data[start : start+size])
		}
		data = data[start+size:]
	}
	if len(bytes.TrimLeft(data, "\x00")) > 0 {
		s.doubt(damaged)
	}
}
