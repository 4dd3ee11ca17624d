package photo

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

// webp goes through the chunks of a RIFF file (RFC 9649, section 2.7).
func (s *scan) webp() {
	end := min(s.size, 8+int64(binary.LittleEndian.Uint32(append(s.read(4, 4), 0, 0, 0, 0))))
	for at := int64(12); at < end; {
		header := s.read(at, 8)
		if header == nil {
			return
		}
		body := s.clip(extent{at + 8, int64(binary.LittleEndian.Uint32(header[4:]))})
		switch string(header[:4]) {
		case "EXIF":
			s.edit(s.exif, body)
		case "XMP ":
			s.edit(s.xmp, body)
		}
		at = body.end() + body.size&1
	}
}

// png returns where its chunks end. A chunk is a length, a type, a body and a checksum.
func (s *scan) png() (end int64) {
	at := int64(len(pngSignature))
	for {
		header := s.read(at, 8)
		if header == nil {
			return at
		}
		kind := string(header[4:])
		chunk := extent{at, 12 + bigEndian(header[:4])}
		if !s.holds(chunk) {
			s.doubt(damaged)
			return at
		}
		switch kind {
		case "IEND":
			return chunk.end()
		case "eXIf", "exIf", "tEXt", "zTXt", "iTXt":
			s.pngMetadata(kind, chunk)
		}
		at = chunk.end()
	}
}

func (s *scan) pngMetadata(kind string, chunk extent) {
	before := s.read(chunk.at+8, chunk.size-12)
	if before == nil || !s.spend(&s.blocks, 1) {
		return
	}
	body := bytes.Clone(before)
	if strings.EqualFold(kind, "exif") {
		s.exif(body)
	} else {
		body = s.pngText(kind, body)
	}
	if bytes.Equal(body, before) {
		return
	}

	var with []byte
	if body != nil {
		with = slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(body))), []byte(kind), body)
		with = binary.BigEndian.AppendUint32(with, crc32.ChecksumIEEE(with[4:]))
	}
	s.patch(chunk, with)
}

// pngText returns the new body of a text chunk, or nil to drop it (PNG, third edition, 11.3.3).
func (s *scan) pngText(kind string, body []byte) []byte {
	keyword, text, _ := bytes.Cut(body, []byte{0})
	if namesPlace(keyword) { // ImageMagick repeats each Exif field as "exif:NAME"
		return nil
	}
	profile, isProfile := strings.CutPrefix(string(keyword), "Raw profile type ")
	if !isProfile && string(keyword) != "XML:com.adobe.xmp" {
		return body
	}

	packed := kind == "zTXt"
	switch {
	case packed && len(text) > 0:
		text = text[1:]
	case kind == "iTXt" && len(text) > 1:
		packed = text[0] == 1
		_, text, _ = bytes.Cut(text[2:], []byte{0}) // the language
		_, text, _ = bytes.Cut(text, []byte{0})     // the translated keyword
	}
	header := body[:len(body)-len(text)]
	if packed {
		text = s.inflate(text)
	}

	clean := bytes.Clone(text)
	if isProfile {
		s.rawProfile(strings.ToLower(profile), clean)
	} else {
		s.xmp(clean)
	}
	if bytes.Equal(clean, text) {
		return body
	}
	if packed {
		clean = deflate(clean)
	}
	return slices.Concat(header, clean)
}

// rawProfile cleans a block as ImageMagick and GIMP write it: lines with a name and a length, and then hexadecimal digits.
func (s *scan) rawProfile(name string, text []byte) {
	lines := bytes.SplitN(text, []byte("\n"), 4)
	if len(lines) < 4 {
		s.doubt(damaged)
		return
	}
	digits := lines[3]
	data, err := hex.AppendDecode(nil, bytes.ReplaceAll(digits, []byte("\n"), nil))
	if err != nil {
		s.doubt(damaged)
		return
	}

	before := bytes.Clone(data)
	switch {
	case name == "xmp" || name == "app1" && bytes.HasPrefix(data, []byte(xmpMark)):
		s.xmp(data)
	case name == "exif" || name == "app1":
		s.exif(data)
	case name == "8bim" || name == "iptc" && bytes.HasPrefix(data, []byte("8BIM")):
		s.resources(data)
	case name == "iptc":
		s.iptc(data)
	}
	if bytes.Equal(data, before) {
		return
	}
	fresh := fmt.Appendf(nil, "%x", data)
	for i, c := range digits {
		if c != '\n' {
			digits[i] = fresh[0]
			fresh = fresh[1:]
		}
	}
}

func (s *scan) inflate(packed []byte) []byte {
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		s.doubt(damaged)
		return nil
	}
	text, err := io.ReadAll(io.LimitReader(r, s.bytes+1))
	if !s.spend(&s.bytes, int64(len(text))) {
		s.bytes = 0
		return nil
	}
	if err != nil {
		s.doubt(damaged)
		return nil
	}
	return text
}

func deflate(text []byte) []byte {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(text) // a buffer does not fail
	_ = w.Close()
	return packed.Bytes()
}
