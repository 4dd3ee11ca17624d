package photo_test

import (
	"bytes"
	"compress/zlib"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"image"
	"io"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/phototest"
	"daphnis/internal/testkit/suite"
	"daphnis/internal/wiki/photo"
)

func clean(t testing.TB, file, mediaType string) (photo.Report, string) {
	t.Helper()
	report, err := photo.Inspect(strings.NewReader(file), int64(len(file)), mediaType)
	expect.NoError(t, err)
	cleaned, err := io.ReadAll(report.Cleaned())
	expect.NoError(t, err)
	return report, string(cleaned)
}

// stride is how far apart the places are at which a file is damaged or cut. It is odd, to meet every byte of a word.
func stride() int { return suite.Sample(5, 1) }

func verdict(r photo.Report) string {
	return fmt.Sprintf("removable %t, stuck %t, doubt %q", r.Removable, r.Stuck, r.Doubt)
}

// unpacked adds to a file what its zlib streams, its hexadecimal digits and its base64 could hide.
func unpacked(file string) string {
	all := file
	if i := strings.Index(file, "\x00\x78\x9c"); i >= 0 {
		if r, err := zlib.NewReader(strings.NewReader(file[i+1:])); err == nil {
			text, _ := io.ReadAll(r)
			all += strings.ReplaceAll(string(text), fmt.Sprintf("%x", place), place)
		}
	}
	if i := strings.Index(file, "/9j/"); i >= 0 {
		data, _ := io.ReadAll(base64.NewDecoder(base64.StdEncoding, strings.NewReader(file[i:])))
		all += string(data)
	}
	return all
}

func TestTheLocationGoesAndTheRestStays(t *testing.T) {
	for name, file := range located() {
		t.Run(name, func(t *testing.T) {
			report, cleaned := clean(t, file, "image/x")
			expect.Equal(t, "the verdict", verdict(report), `removable true, stuck false, doubt ""`)
			expect.NoText(t, unpacked(cleaned), place)
			for _, kept := range []string{"Kept", phototest.Orientation, `tiff:Orientation="6"`, "frames", "pixels"} {
				expect.Equal(t, fmt.Sprintf("times %q", kept),
					strings.Count(unpacked(cleaned), kept), strings.Count(unpacked(file), kept))
			}
			if !strings.HasPrefix(name, "PNG") {
				expect.Equal(t, "the size", len(cleaned), len(file))
			}
			if before, _, err := image.Decode(strings.NewReader(file)); err == nil {
				after, _, err := image.Decode(strings.NewReader(cleaned))
				expect.NoError(t, err)
				expect.Equal(t, "the pixels", fmt.Sprint(after), fmt.Sprint(before))
			}

			report, again := clean(t, cleaned, "image/x")
			expect.Equal(t, "the second verdict", verdict(report), `removable false, stuck false, doubt ""`)
			expect.Equal(t, "a clean file", again, cleaned)
		})
	}
}

func TestXMPStaysWellFormedAndKeepsItsExtension(t *testing.T) {
	_, cleaned := clean(t, webp("XMP ", xmp()), "image/webp")
	text := cleaned[len(webp("XMP ", "")):][:len(xmp())]
	expect.NoError(t, xml.Unmarshal([]byte(text), new(struct{})))

	_, cleaned = clean(t, extended(xmp()), "image/jpeg")
	expect.Equal(t, "mentions of the new sum", strings.Count(cleaned, fmt.Sprintf("%X", md5.Sum([]byte(text)))), 3)
}

func TestWhatCannotBeRemovedIsReportedAndLeftAlone(t *testing.T) {
	exif := phototest.Exif(binary.BigEndian)
	wide := strings.Join(strings.Split(xmp(), ""), "\x00")
	spaces := strings.Repeat(" ", 9<<20)
	sensors := box("trak", box("mdia", box("minf", box("stbl", box("stsd", be(4, 0), be(4, 1), box("gpmd"))))))
	for name, c := range map[string]struct{ file, mediaType, want string }{
		"in an archive":  {"PK\x03\x04" + phototest.Located(), "application/zip", `stuck true, doubt ""`},
		"unknown format": {"\xff\x0a pixels", "image/jxl", "stuck false, doubt \"its format"},
		"stray Exif":     {phototest.JPEG() + "Exif\x00\x00" + exif, "image/jpeg", "stuck true"},
		"UTF-16":         {webp("XMP ", wide), "image/webp", "stuck true"},
		"a route":        {video(sensors), "video/mp4", "sensor data"},
		"cut in Exif":    {phototest.Located()[:40], "image/jpeg", "damaged"},
		"a bomb":         {pngWith("zTXt", "XML:com.adobe.xmp\x00\x00"+packed(spaces)), "image/png", "too much"},
		"endless marks":  {phototest.JPEG() + strings.Repeat("Exif\x00", 3000), "image/jpeg", "too much"},
		"text":           {"Exif, ftyp and GPS", "text/plain", `stuck false, doubt ""`},
		"no fix":         {strings.ReplaceAll(exif, place, be(8, 0)), "image/tiff", `stuck false, doubt ""`},
	} {
		report, cleaned := clean(t, c.file, c.mediaType)
		expect.Text(t, name+": "+verdict(report), "removable false", c.want)
		expect.Equal(t, name+" is unchanged", cleaned == c.file, true)
	}
}

func TestADamagedOffsetOverwritesNothingElse(t *testing.T) {
	exif := []byte(phototest.Exif(binary.BigEndian))
	latitude := bytes.Index(exif, []byte("\x00\x02\x00\x05\x00\x00\x00\x03")) + 8 // its offset
	binary.BigEndian.PutUint32(exif[latitude:], 10)                               // where the orientation is
	report, cleaned := clean(t, string(exif), "image/tiff")
	expect.Text(t, verdict(report), "damaged")
	expect.Text(t, cleaned, phototest.Orientation, "Kept")

	binary.BigEndian.PutUint32(exif[latitude:], uint32(bytes.Index(exif, []byte("Kept"))))
	_, cleaned = clean(t, string(exif), "image/tiff")
	expect.Text(t, cleaned, phototest.Orientation, "Kept")
}

func TestATruncatedFileLosesNothingAndHidesNothing(t *testing.T) {
	for name, file := range located() {
		for size := max(12, len(file)-2000); size < len(file); size += stride() {
			report, cleaned := clean(t, file[:size], "image/x")
			if len(cleaned) != size && !strings.HasPrefix(name, "PNG") {
				t.Fatalf("%s: %d bytes became %d", name, size, len(cleaned))
			}
			if strings.Contains(cleaned, place) && !report.Stuck && report.Doubt == "" {
				t.Fatalf("%s, cut to %d bytes, keeps its place in silence", name, size)
			}
		}
	}
}

func TestNoDamagedByteChangesTheSize(t *testing.T) {
	for name, file := range located() {
		for i := max(0, len(file)-1000); i < len(file); i += stride() {
			for _, b := range []string{"\x00", "\x01", "\xff"} {
				_, cleaned := clean(t, file[:i]+b+file[i+1:], "image/x")
				if len(cleaned) != len(file) && !strings.HasPrefix(name, "PNG") {
					t.Fatalf("%s with %q at %d: %d bytes became %d", name, b, i, len(file), len(cleaned))
				}
			}
		}
	}
}

func FuzzInspect(f *testing.F) {
	for _, file := range located() {
		if len(file) < 4000 {
			f.Add(file)
		}
	}
	f.Fuzz(func(t *testing.T, file string) {
		report, cleaned := clean(t, file, "image/x")
		if !report.Removable {
			expect.Equal(t, "the file", cleaned, file)
		} else if !strings.HasPrefix(file, "\x89PNG") {
			expect.Equal(t, "the size", len(cleaned), len(file))
		}
	})
}
