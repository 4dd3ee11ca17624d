package web_test

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

func TestOnlyWhatCannotBeADocumentLeavesTheSandbox(t *testing.T) {
	c := start(t, "wiki.mime_types = ['audio', 'video', 'image', 'text', 'application']")
	for mediaType, sandboxed := range map[string]bool{
		"audio/mpeg": false, "video/webm": false, "application/ogg": false, "application/pdf": false,
		"text/html": true, "image/svg+xml": true, "application/xhtml+xml": true, "video/x+xml": true, "image/png": true,
	} {
		c.Save("/file/a;mime="+mediaType, "x")
		reply := c.Browse("/file/a").With("X-Content-Type-Options", "nosniff").
			With("Content-Security-Policy", "default-src 'none'")
		expect.Equal(t, mediaType, strings.Contains(reply.Header.Get("Content-Security-Policy"), "sandbox"), sandboxed)
	}
}

func TestSoundAndVideoPlayInChromium(t *testing.T) {
	c := start(t, "wiki.mime_types = ['audio', 'video']\nbump.allow = []")
	b := openBrowser(t, c)
	b.arrive(200, "", b.visit("/"))

	recorded := evaluate[string](b, `new Promise(done => {
		const canvas = document.createElement("canvas"), pen = canvas.getContext("2d")
		const recorder = new MediaRecorder(canvas.captureStream(), {mimeType: "video/webm"}), parts = []
		const painter = setInterval(() => pen.fillRect(0, 0, Math.random() * 300, 9), 20)
		recorder.ondataavailable = e => { if (parts.push(e.data) >= 8 && recorder.state != "inactive") recorder.stop() }
		recorder.onstop = async () => { clearInterval(painter); done((await new Blob(parts).bytes()).toBase64()) }
		recorder.start(50)
	})`)
	film, err := base64.StdEncoding.DecodeString(recorded)
	expect.NoError(t, err)
	c.Save("/file/film.webm;mime=video/webm", string(film))
	c.Save("/file/song.wav;mime=audio/wav", silence(t, 2))

	for _, path := range []string{"/file/film.webm", "/file/song.wav"} {
		b.arrive(200, "", b.visit(path))
		expect.Eventually(t, path+" plays", func() bool {
			const plays = "(v => { v.muted = true; v.play(); return v.currentTime > 0 })(document.querySelector('video'))"
			return evaluate[bool](b, plays)
		})
	}
}

func TestOnlyTheVersionThatAPageNamesIsKept(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	shown := func() string {
		return regexp.MustCompile(`srcset="(.*?)"`).FindStringSubmatch(c.Browse("/page/Rings").Body)[1]
	}
	first := shown()
	c.Browse(first).Is(200, "0123456789").With("Cache-Control", "max-age=300")
	c.Browse("/file/ring.png").With("Cache-Control", "no-cache")

	c.Save("/file/ring.png;mime=image/png", "uploaded")
	second := shown()
	c.Browse(second).Is(200, "uploaded").With("Cache-Control", "max-age=300")
	c.Browse(first).Is(200, "uploaded").With("Cache-Control", "no-cache")

	c.Write("wiki/file/ring.png", "put on disk")
	expect.Eventually(t, "the page names the version on disk", func() bool { return shown() != second })
}

func TestAGalleryIsFreshAndCheapInChromium(t *testing.T) {
	suite.Slow(t) // before the picture is drawn
	c := start(t, "wiki.mime_types = ['image']\nbump.allow = ['127.0.0.9']\nbump.assets = 100")
	var gallery string
	for i := range 50 {
		c.Write(fmt.Sprint("wiki/file/", i, ".png"), picture(t))
		gallery += fmt.Sprint("=> /file/", i, ".png\n")
	}
	c.Admin().Save("/page/Gallery", gallery)

	b := openBrowser(t, c)
	const widths = `Promise.all([...document.images].map(
		i => { i.loading = "eager"; return i.decode().then(() => i.naturalWidth) }))`

	for visit := range 6 {
		svg := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="9"/>`, 10+visit)
		c.From("127.0.0.9").Save("/file/0.png;mime=image/svg+xml", svg)
		b.arrive(200, "Gallery", b.visit("/page/Gallery"))
		shown := evaluate[[]int](b, widths)
		expect.Equal(t, "the replaced image and the last", [2]int{shown[0], shown[49]}, [2]int{10 + visit, 900})
		b.arrive(200, "Moons", b.visit("/page/Moons"))
	}
}
