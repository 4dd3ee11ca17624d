package photo_test

import (
	"bytes"
	"compress/zlib"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/gif"
	"image/png"
	"strings"

	"daphnis/internal/testkit/phototest"
)

const (
	place = phototest.Place
	rdf   = `<x:xmpmeta xmlns:x="adobe:ns:meta/">` +
		`<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">%s</rdf:RDF></x:xmpmeta>`

	xmpMark = "http://ns.adobe.com/xap/1.0/\x00"
)

func be(size, n int) string { return string(binary.BigEndian.AppendUint64(nil, uint64(n))[8-size:]) }
func le32(n int) string     { return string(binary.LittleEndian.AppendUint32(nil, uint32(n))) }

func xmp() string {
	return fmt.Sprintf(rdf, `<rdf:Description tiff:Orientation="6" e:GPSLatitude = '`+place+`'
drone-dji:GpsLongtitude="`+place+`">
<exif:GPSLongitude>`+place+`</exif:GPSLongitude ><photoshop:City>`+place+`</photoshop:City>
<Iptc4xmpExt:LocationShown><rdf:Bag><rdf:li>`+place+`</rdf:li></rdf:Bag></Iptc4xmpExt:LocationShown>
<dc:title>Kept</dc:title></rdf:Description>`)
}

// extended cuts XMP in two within a location, and puts the second half first.
func extended(text string) string {
	guid := fmt.Sprintf("%X", md5.Sum([]byte(text)))
	cut := len(text) / 2
	if i := strings.Index(text, place); i >= 0 {
		cut = i + 3
	}
	part := func(from, to int) string {
		return phototest.Segment(0xe1, "http://ns.adobe.com/xmp/extension/\x00"+guid+be(4, len(text))+be(4, from)+text[from:to])
	}
	main := fmt.Sprintf(rdf, `<rdf:Description xmpNote:HasExtendedXMP="`+guid+`"/>`)
	return phototest.JPEG(phototest.Segment(0xe1, xmpMark+main), part(cut, len(text)), part(0, cut))
}

func pngWith(kind, body string) string {
	var plain bytes.Buffer
	_ = png.Encode(&plain, image.NewGray(image.Rect(0, 0, 3, 2)))
	const afterHeader = 33
	chunk := be(4, len(body)) + kind + body + be(4, int(crc32.ChecksumIEEE([]byte(kind+body))))
	return plain.String()[:afterHeader] + chunk + plain.String()[afterHeader:]
}

func packed(text string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func gifWith(text string) string {
	var plain bytes.Buffer
	_ = gif.Encode(&plain, image.NewGray(image.Rect(0, 0, 3, 2)), nil)
	trailer := []byte{1}
	for n := range 256 {
		trailer = append(trailer, byte(255-n))
	}
	return strings.TrimSuffix(plain.String(), ";") + "\x21\xff\x0bXMP DataXMP" + text + string(trailer) + "\x00;"
}

func webp(kind, body string) string {
	chunks := "WEBPVP8L" + le32(3) + "abc\x00" + kind + le32(len(body)) + body + strings.Repeat("\x00", len(body)%2)
	return "RIFF" + le32(len(chunks)) + chunks
}

func box(kind string, parts ...string) string {
	body := strings.Join(parts, "")
	return be(4, 8+len(body)) + kind + body
}

func video(parts ...string) string {
	return box("ftyp", "mp42\x00\x00\x00\x00isom") + box("mdat", "frames") + box("moov", parts...)
}

// heif has one item, in two pieces, which lie in mdat or else in idat.
func heif(kind, item string, inline bool) string {
	build := func(base int) string {
		method := 0
		data := ""
		if inline {
			method = 1
			base = 0
			data = box("idat", item)
		}
		half := len(item) / 2
		return box("ftyp", "heic\x00\x00\x00\x00mif1") + box("meta", be(4, 0),
			box("iinf", be(4, 0), be(2, 1), box("infe", be(4, 2<<24), be(2, 7), be(2, 0), kind)),
			box("iloc", be(4, 1<<24), "\x44\x40", be(2, 1), be(2, 7), be(2, method), be(2, 0), be(4, base),
				be(2, 2), be(4, 0), be(4, half), be(4, half), be(4, len(item)-half)),
			data)
	}
	if inline {
		return build(0)
	}
	return build(len(build(0))+8) + box("mdat", item)
}

// bigTIFF has a directory at 16, and the GPS one at 52, whose altitude fits into its field.
func bigTIFF() string {
	field := func(tag, kind int, value string) string { return be(2, tag) + be(2, kind) + be(8, 1) + value }
	return "MM\x00+\x00\x08\x00\x00" + be(8, 16) +
		be(8, 1) + field(34853, 18, be(8, 52)) + be(8, 0) +
		be(8, 1) + field(6, 5, place) + be(8, 0)
}

// located returns files that all hold the place.
func located() map[string]string {
	exif := phototest.Exif(binary.BigEndian)
	photo := phototest.Located()
	iptc := "\x1c\x02\x05" + be(2, 4) + "Kept" + "\x1c\x02\x5a" + be(2, len(place)) + place
	resource := "8BIM\x04\x04\x00\x00" + be(4, len(iptc)) + iptc
	original := `<rdf:Description GImage:Data="` + base64.StdEncoding.EncodeToString([]byte(photo)) + `"/>`
	android := video(box("udta", box("\xa9xyz", place)))
	return map[string]string{
		"JPEG":                  photo,
		"JPEG, little-endian":   phototest.JPEG(phototest.Segment(0xe1, "Exif\x00\x00"+phototest.Exif(binary.LittleEndian))),
		"JPEG, XMP":             phototest.JPEG(phototest.Segment(0xe1, xmpMark+xmp())),
		"JPEG, extended XMP":    extended(xmp()),
		"JPEG, original in XMP": extended(fmt.Sprintf(rdf, original)),
		"JPEG, IPTC": phototest.JPEG(phototest.Segment(0xed, "Photoshop 3.0\x00"+resource[:30]),
			phototest.Segment(0xed, "Photoshop 3.0\x00"+resource[30:])),
		"JPEG, second picture": phototest.JPEG() + photo,
		"JPEG, at a window's edge": phototest.JPEG(phototest.Segment(0xfe, strings.Repeat("x", 65524)),
			phototest.Segment(0xe1, "Exif\x00\x00"+exif)),
		"JPEG, thumbnail":    phototest.JPEG(phototest.Segment(0xe1, "Exif\x00\x00"+exif+photo)),
		"JPEG, motion photo": phototest.JPEG() + android + "\x00\x00Samsung's trailer",
		"PNG":                pngWith("eXIf", exif),
		"PNG, XMP":           pngWith("iTXt", "XML:com.adobe.xmp\x00\x00\x00\x00\x00"+xmp()),
		"PNG, packed XMP":    pngWith("iTXt", "XML:com.adobe.xmp\x00\x01\x00en\x00\x00"+packed(xmp())),
		"PNG, raw profile": pngWith("zTXt", "Raw profile type exif\x00\x00"+
			packed(fmt.Sprintf("\nexif\n%8d\n%x\n", len(exif), exif))),
		"PNG, field as text": pngWith("tEXt", "exif:GPSLatitude\x00"+place),
		"GIF":                gifWith(xmp()),
		"WebP":               webp("EXIF", exif),
		"WebP, JPEG's mark":  webp("EXIF", "Exif\x00\x00"+exif),
		"WebP, XMP":          webp("XMP ", xmp()),
		"BigTIFF":            bigTIFF(),
		"TIFF":               exif,
		"HEIF":               heif("Exif\x00", be(4, 6)+"Exif\x00\x00"+exif, false),
		"HEIF, in idat":      heif("Exif\x00", be(4, 0)+exif, true),
		"HEIF, XMP":          heif("mime\x00application/rdf+xml\x00", xmp(), false),
		"HEIF, motion photo": heif("hvc1\x00", "pixels", false) + box("mpvd", android),
		"MP4":                android,
		"QuickTime": video(box("meta", box("hdlr", "mdta"),
			box("keys", be(4, 0), be(4, 2), box("mdta", "com.apple.quicktime.make"),
				box("mdta", "com.apple.quicktime.location.ISO6709")),
			box("ilst", box(be(4, 1), box("data", "Kept")), box(be(4, 2), box("data", place))))),
	}
}
