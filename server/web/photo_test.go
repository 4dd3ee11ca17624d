package web_test

import (
	"encoding/binary"
	"image/jpeg"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/phototest"
)

func TestTheFormRemovesAPhotosLocation(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	token := capsuletest.Token
	photo := phototest.Located()
	c.Browse("/do/upload").Is(200, `name="location"`, "Keep the location").Lacks("checked")

	upload(c.Visitor, "keep", "1", "token", token, "file:a.jpg", photo).Is(200, "Its location was removed")
	stored := c.Get("/file/a.jpg").Is(20, phototest.Orientation).Lacks(phototest.Place).Body
	_, err := jpeg.Decode(strings.NewReader(stored))
	expect.NoError(t, err)
	upload(c.Visitor, "keep", "1", "file:a.jpg", photo, "token", token).Is(200, "was removed").Lacks("a-2.jpg")
	for name, content := range fixture.ReadFiles(t, c.Path("wiki/file")) {
		expect.NoText(t, name+content, phototest.Place)
	}
	expect.Eventually(t, "no copy with the location is left", func() bool {
		staged, _ := filepath.Glob(c.Path("wiki/.daphnis/*/*"))
		more, _ := filepath.Glob(c.Path("wiki/.daphnis/*"))
		return !slices.ContainsFunc(append(staged, more...), func(path string) bool {
			data, _ := os.ReadFile(path)
			return strings.Contains(string(data), phototest.Place)
		})
	})

	upload(c.Visitor, "token", token, "file:b.jpg", photo, "location", "1").Is(200).Lacks("removed")
	c.Get("/file/b.jpg").Exactly(photo)
	upload(c.Visitor, "token", token, "file:c.jpg", phototest.JPEG()).Is(200).Lacks("location")
	c.Get("/file/c.jpg").Exactly(phototest.JPEG())
}

func TestTheFormSaysWhereItCannotRemoveALocation(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image', 'application/pdf']")
	token := capsuletest.Token
	stuck := phototest.JPEG() + "Exif\x00\x00" + phototest.Exif(binary.BigEndian)
	upload(c.Visitor, "token", token, "file:a.jpg", stuck).Is(400, "Not saved", "cannot be removed", "<form")
	c.Get("/file/a.jpg").Is(51)
	upload(c.Visitor, "token", token, "location", "1", "file:a.jpg", stuck).Is(200)

	doubtful := map[string]string{"cut.jpg": phototest.Located()[:40], "a.pdf": "%PDF" + phototest.Located(), "a.png": "?"}
	for name, content := range doubtful {
		upload(c.Visitor, "token", token, "file:"+name, content).Is(200, "could not be removed")
		c.Get("/file/" + name).Exactly(content)
	}
}

func TestAWikiWithoutUploadsOffersNoForm(t *testing.T) {
	c := start(t, "")
	c.Browse("/do/files").Is(200).Lacks("/do/upload")
	c.Browse("/do/edit/Rings").Is(200).Lacks("/do/upload")
	c.Browse("/do/upload").Is(404, "wiki.mime_types").Lacks(`type="file"`)
	c.Get("/do/files").Is(20).Lacks("/do/upload")
	c.Get("/do/upload").Is(20, "takes no files").Lacks("=>", "daphnis put")
}

func TestOnlyAClearYesKeepsALocation(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	for value, kept := range map[string]bool{
		"1": true, "true": true, "Yes": true, "on": true,
		"0": false, "false": false, "no": false, "OFF": false, "remove": false, "": false,
	} {
		name := "a" + value + ".jpg"
		reply := upload(c.Visitor, "token", capsuletest.Token, "location", value, "file:"+name, phototest.Located()).Is(200)
		expect.Equal(t, "kept with "+value, strings.Contains(c.Get("/file/"+name).Is(20).Body, phototest.Place), kept)
		expect.Equal(t, "told with "+value, strings.Contains(reply.Body, "location was removed"), !kept)
	}
}
