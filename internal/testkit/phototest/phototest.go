// Package phototest makes photos for tests.
package phototest

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"strings"
)

const (
	// Place is easy to look for, and has the size of a rational number.
	Place = "Lat4Long"
	// Orientation is the big-endian Exif field of a photo that was taken upright.
	Orientation = "\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06"
)

// Exif returns a block with an orientation, the description "Kept", and Place in its latitude.
func Exif(order binary.AppendByteOrder) string {
	const description, gps, latitude = 50, 74, 92 // offsets
	data := []byte("MM")
	if order == binary.LittleEndian {
		data = []byte("II")
	}
	field := func(tag, kind uint16, count uint32) {
		data = order.AppendUint32(order.AppendUint16(order.AppendUint16(data, tag), kind), count)
	}
	data = order.AppendUint32(order.AppendUint16(data, 42), 8)

	data = order.AppendUint16(data, 3)
	field(270, 2, 24)
	data = order.AppendUint32(data, description)
	field(274, 3, 1)
	data = order.AppendUint16(order.AppendUint16(data, 6), 0)
	field(34853, 4, 1)
	data = order.AppendUint32(order.AppendUint32(data, gps), 0)
	data = append(data, "Kept, as all but a place"[:23]+"\x00"...)

	data = order.AppendUint16(data, 1)
	field(2, 5, 3)
	data = order.AppendUint32(order.AppendUint32(data, latitude), 0)
	return string(data) + strings.Repeat(Place, 3)
}

// Segment returns a segment of a JPEG file.
func Segment(marker byte, body string) string {
	return string(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(2+len(body)))) + body
}

// JPEG returns a small picture that starts with the segments.
func JPEG(segments ...string) string {
	var plain bytes.Buffer
	_ = jpeg.Encode(&plain, image.NewGray(image.Rect(0, 0, 3, 2)), nil) // a buffer does not fail
	return plain.String()[:2] + strings.Join(segments, "") + plain.String()[2:]
}

// Located returns a JPEG with Exif.
func Located() string { return JPEG(Segment(0xe1, "Exif\x00\x00"+Exif(binary.BigEndian))) }
