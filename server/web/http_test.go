package web_test

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const rings = "Saturn has rings.\n=> /page/Moons Its moons\n=> /file/ring.png A ring\n"

func start(t *testing.T, settings string) *capsuletest.Capsule {
	t.Helper()
	return capsuletest.Start(t, capsuletest.WebOn+settings, fixture.Files{
		"wiki/page/Rings.gmi": rings, "wiki/keep/Rings/1.gmi": "Saturn has ears.\n", "wiki/page/Moons.gmi": "Daphnis and Pan.\n",
		"wiki/file/ring.png": "0123456789", "wiki/meta/ring.png": "content-type: image/png\n",
	})
}

func TestAPage(t *testing.T) {
	c := start(t, "wiki.title = 'Saturn'\nwiki.lang = 'en,fr'")
	c.Browse("/page/Rings").Is(200,
		`<html lang="en">`,
		"<title>Rings · Saturn</title>",
		`href="/do/atom" type="application/atom+xml"`,
		`role="search"`,
		"<h1>Rings</h1>",
		"<p>Saturn has rings.</p>",
		`<a href="/page/Moons">Its moons</a>`,
		`<img src="/file/ring.png" alt="A ring"`,
		`href="/do/edit/Rings"`,
		`href="gemini://`+c.Host()+`/page/Rings"`,
	).Lacks("<script", "titan:").With("Content-Type", "text/html; charset=utf-8")
	c.Browse("/diff/Rings").Is(200, "<del>ears</del>", "<ins>rings").Lacks("\x1b")
	c.Browse("/do/search?q=has+rings").Is(200, `value="has rings"`, `href="/page/Rings"`)
	c.Browse("/do/search").Is(200, "<form>", `name="q"`)
	c.Browse("/page/Nothing").Is(404, `href="/do/edit/Nothing"`)
	c.Browse("/page").Is(301).With("Location", ": /")
	c.Browse("/raw/Rings").Is(200, rings).With("Content-Type", "text/plain")
	c.Browse("/do/atom").Is(200, fmt.Sprintf(`href="http://localhost:%d/page/Rings"`, c.Web.Port()))
	c.Browse("/do/data").Is(200).With("Content-Disposition", "attachment", "wiki.tar.gz")
}

func TestEveryKindOfPageIsValidAndGuarded(t *testing.T) {
	c := start(t, "wiki.spaces = ['notes']")
	for _, path := range []string{
		"/", "/notes/", "/page/Rings", "/page/Rings/1", "/history/Rings", "/diff/Rings", "/html/Rings",
		"/page/Nothing", "/do/changes", "/do/index", "/do/search", "/do/search?q=rings", "/do/edit/Rings",
		"/do/comment/Rings", "/do/revert/Rings/1", "/do/speed-bump/help", "/do/speed-bump/ask",
	} {
		r := c.Browse(path)
		r.With("Content-Security-Policy", "default-src 'none'", "frame-ancestors 'none'")
		r.With("X-Content-Type-Options", "nosniff")
		expect.NoText(t, r.Header.Get("Content-Security-Policy"), "script-src", "unsafe")
		capsuletest.ValidHTML(t, path, r.Body)
	}
}

func TestVisitorsTextStaysText(t *testing.T) {
	const bait, escaped = `"><b onclick=x>`, "%22%3E%3Cb%20onclick=x%3E"
	c := start(t, "")
	c.Save("/page/"+escaped, "old", "# "+bait+"\n=> javascript:alert(1) "+bait+"\n=> /x\"><b> y\n```"+bait+"\n"+bait)
	views := []string{"/page/", "/history/", "/diff/", "/do/edit/", "/do/comment/", "/do/backlinks/", "/do/search?q=", "/page/no"}
	for _, path := range views {
		c.Browse(path+escaped).Lacks("<b ", "<b>", `href="javascript`)
	}
	form := capsuletest.Form{"text": "</textarea>" + bait, "token": bait, "base": bait, "preview": "1"}
	c.Post("/do/edit/A", form).Is(200).Lacks("<b ")
}

func TestConditionalRequests(t *testing.T) {
	c := start(t, "")
	for _, path := range []string{"/page/Rings", "/raw/Rings", "/file/ring.png", "/do/style.css", "/do/atom"} {
		c.Browse(path, "If-None-Match: "+c.Browse(path).Is(200).Header.Get("ETag")).Is(304)
	}
	for _, path := range []string{"/page/Rings", "/file/ring.png"} {
		c.Browse(path, "If-Modified-Since: "+c.Browse(path).Header.Get("Last-Modified")).Is(304)
		c.Browse(path, "If-Modified-Since: Mon, 01 Jan 2001 00:00:00 GMT").Is(200)
	}
	before := c.Browse("/page/Rings").Header
	c.Save("/page/Rings", "Gone.")
	conditions := []string{"If-None-Match: " + before.Get("ETag"), "If-Modified-Since: " + before.Get("Last-Modified")}
	c.Browse("/page/Rings", conditions...).Is(200, "Gone.")
}

func TestGzip(t *testing.T) {
	c := start(t, "")
	plain := c.Browse("/page/Rings").With("Vary", "Accept-Encoding")
	for accepts, want := range map[string]string{
		"gzip, br":    "gzip",
		"*":           "gzip",
		"GZIP;q=0.5":  "gzip",
		"gzip;q=0, *": "",
		"br":          "",
		"identity":    "",
	} {
		expect.Equal(t, accepts, c.Browse("/page/Rings", "Accept-Encoding: "+accepts).Header.Get("Content-Encoding"), want)
	}
	packed := c.Browse("/page/Rings", "Accept-Encoding: gzip")
	unpacker, err := gzip.NewReader(strings.NewReader(packed.Body))
	expect.NoError(t, err)
	body, err := io.ReadAll(unpacker)
	expect.NoError(t, err)
	expect.Equal(t, "the unpacked page", string(body), plain.Body)
	expect.Equal(t, "one tag for both", packed.Header.Get("ETag") == plain.Header.Get("ETag"), false)
}

func TestHeadAndRanges(t *testing.T) {
	c := start(t, "")
	for _, path := range []string{"/page/Rings", "/file/ring.png", "/page/Nothing"} {
		get := c.Browse(path)
		head := c.HTTP(http.MethodHead, path, "").Is(get.Status).With("Content-Length", fmt.Sprint(len(get.Body)))
		expect.Equal(t, "the body of HEAD", head.Body, "")
	}
	part := c.Browse("/file/ring.png", "Range: bytes=2-4", "Accept-Encoding: gzip").Is(206).With("Content-Range", "bytes 2-4/10")
	expect.Equal(t, "the part", part.Body, "234")
	c.Browse("/file/ring.png", "Range: bytes=50-").Is(416)
}

func TestBadRequests(t *testing.T) {
	c := start(t, "wiki.max_page_size = 1000")
	c.Browse("/page/..%2F..%2Fconfig.toml").Is(400)
	c.Browse("/page/%ff").Is(400, "UTF-8")
	c.Browse("/?" + strings.Repeat("x", 5000)).Is(414)
	c.Browse("/", "Cookie: "+strings.Repeat("x", 30_000)).Is(431)
	c.HTTP(http.MethodPut, "/page/Rings", "x").Is(405).With("Allow", "GET, HEAD")
	c.Post("/page/Rings", capsuletest.Form{"text": "x"}).Is(405)
	c.Post("/do/edit/A", capsuletest.Form{"text": strings.Repeat("x", 30_000)}).Is(413, "1000 bytes")
	c.Post("/do/edit/A", capsuletest.Form{"text": "\xff"}).Is(400, "UTF-8")
	for _, page := range []string{"/debug", "/reset?yes", "/browser", "/nothing"} {
		c.Browse("/do/speed-bump" + page).Is(404)
	}
}

func TestOperatorsStylesheet(t *testing.T) {
	c := start(t, "")
	c.Browse("/do/style.css").Is(200, "prefers-color-scheme: dark").With("Content-Type", "text/css")
	c.Write("my.css", "body { color: teal }")
	c.Reconfigure(capsuletest.WebOn + "web.stylesheet = 'my.css'")
	c.Browse("/do/style.css").Is(200, "teal").Lacks("prefers-color-scheme")
}

func TestSeveralHosts(t *testing.T) {
	files := fixture.Files{"wiki/b.test/page/B.gmi": "bee"}
	c := capsuletest.Start(t, capsuletest.WebOn+"server.hosts = ['a.test', 'b.test']", files)
	c.At("b.test").Browse("/page/B").Is(200, "bee")
	c.At("a.test").Browse("/page/B").Is(404)
	c.At("c.test").Browse("/page/B").Is(421)
}

func TestHTTPSFollowsItsFiles(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, name := range []string{"first", "second"} {
		expect.NoError(t, certs.PairAt(dir+"/"+name).CreateServer(name+".test"))
	}
	c := capsuletest.StartIn(t, dir, capsuletest.WebOn+"web.cert = 'first.crt'\nweb.key = 'first.key'")
	client := http.Client{Transport: &http.Transport{
		TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, ForceAttemptHTTP2: true, DisableKeepAlives: true,
	}}
	servedAs := func() string {
		response, err := client.Get("https://" + c.Web.String() + "/do/speed-bump/ask")
		expect.NoError(t, err)
		defer response.Body.Close()
		expect.Text(t, response.Proto+response.Status+response.Header.Get("Set-Cookie"), "HTTP/2", "200", "Secure")
		return response.TLS.PeerCertificates[0].Subject.CommonName
	}
	expect.Equal(t, "the certificate", servedAs(), "first.test")
	expect.NoError(t, os.Rename(c.Path("second.key"), c.Path("first.key")))
	expect.NoError(t, os.Rename(c.Path("second.crt"), c.Path("first.crt")))
	expect.Eventually(t, "the renewed certificate is served", func() bool { return servedAs() == "second.test" })
}

func TestPreconditions(t *testing.T) {
	c := start(t, "")
	const long = "Mon, 01 Jan 2001 00:00:00 GMT"
	for _, path := range []string{"/page/Rings", "/raw/Rings", "/file/ring.png"} {
		tag := c.Browse(path, "Accept-Encoding: gzip").Header.Get("ETag")
		for headers, status := range map[[2]string]int{
			{`If-Match: "x"`}:                                    412,
			{"If-Match: W/" + tag}:                               412,
			{`If-Match: "x", ` + tag}:                            200,
			{"If-Match: *"}:                                      200,
			{"If-Unmodified-Since: " + long}:                     412,
			{"If-Unmodified-Since: " + long, "If-Match: " + tag}: 200,
			{"If-Unmodified-Since: soon"}:                        200,
			{`If-None-Match: "x", W/` + tag}:                     304,
			{"If-None-Match: *"}:                                 304,
			{`If-None-Match: "x"`, "If-Modified-Since: Fri, 01 Jan 2100 00:00:00 GMT"}: 200,
		} {
			r := c.Browse(path, headers[0], cmp.Or(headers[1], "Accept: */*"), "Accept-Encoding: gzip").Is(status)
			if status != 200 {
				expect.Equal(t, "the body", r.Without("Content-Encoding").With("ETag", tag).Body, "")
			}
		}
	}
	c.Browse("/do/data", `If-Match: "x"`).Is(412)
	c.Browse("/page/Nothing", `If-Match: "x"`).Is(404)
	c.Browse("/page/Rings", "Range: bytes=0-1").Is(200).Without("Accept-Ranges")
	tag := c.Browse("/file/ring.png").Header.Get("ETag")
	c.Browse("/file/ring.png", "Range: bytes=0-1", "If-Range: "+tag).Is(206)
	c.Browse("/file/ring.png", "Range: bytes=0-1", `If-Range: "x"`).Is(200)
	c.Browse("/file/ring.png", "Range: pages=1").Is(200)

	expect.NoError(t, os.Chtimes(c.Path("wiki/file/ring.png"), time.Time{}, time.Now().Add(time.Hour)))
	modified, err := http.ParseTime(c.Browse("/file/ring.png").Header.Get("Last-Modified"))
	expect.NoError(t, err)
	expect.Equal(t, "Last-Modified is in the future", modified.After(time.Now()), false)
}

func TestEditsWithinOneSecondAreNeverStale(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	for i := range 20 {
		for _, path := range []string{"/raw/Rings", "/file/a.png"} {
			date := c.Browse(path).Header.Get("Last-Modified")
			c.Save(path, fmt.Sprint("Take ", i))
			c.Browse(path, "If-Modified-Since: "+date).Is(200, fmt.Sprint("Take ", i))
		}
	}
}

func TestCachedPagesAreNeverStaleOrAnothers(t *testing.T) {
	c := start(t, "")
	v := c.From("127.0.0.2")
	for _, text := range []string{"one", "two"} {
		c.Save("/page/Moons", text)
		v.Browse("/page/Moons").Is(200, "/history/", "<p>"+text+"</p>")
		v.Browse("/page/Moons", "User-Agent: ExampleBot/1.0").Is(200, "<p>"+text+"</p>").Lacks("/history/")
	}
	v.Post("/do/edit/Moons", capsuletest.Form{"text": "Private", "token": capsuletest.Token, "preview": "1"}).
		Is(200, `name="proof"`)
	c.Browse("/do/edit/Moons").Is(200).Lacks("Private", `name="proof"`)
}

func TestHeaderLinesAreLimited(t *testing.T) {
	c := start(t, "")
	for lines, served := range map[int]int{100: 2, 200: 1} {
		request := "GET /raw/Moons HTTP/1.1\r\nHost: a\r\nUser-Agent: a\r\n"
		conn, err := c.After(request + "\r\n").Connect(c.Web)
		expect.NoError(t, err)
		in := bufio.NewReader(conn)
		_, err = in.ReadString('.') // the first reply has come, so the second request is read anew
		expect.NoError(t, err)
		padding := strings.Repeat("A: "+strings.Repeat("b", 40)+"\r\n", lines)
		_, err = io.WriteString(conn, request+padding+"Connection: close\r\n\r\n")
		expect.NoError(t, err)
		rest, _ := io.ReadAll(in)
		expect.Equal(t, fmt.Sprint("replies with ", lines, " lines"), strings.Count(string(rest), "200 OK"), served)
		expect.NoError(t, conn.Close())
	}
}

func TestHTTPSOnTheGeminiPort(t *testing.T) {
	get := func(c *capsuletest.Capsule, path string) string {
		transport := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, ForceAttemptHTTP2: true}
		client := http.Client{Transport: transport}
		defer client.CloseIdleConnections()
		var all string
		for range 2 { // on one connection
			response, err := client.Get("https://" + c.Gemini.String() + path)
			expect.NoError(t, err)
			body, err := io.ReadAll(response.Body)
			expect.NoError(t, errors.Join(err, response.Body.Close()))
			all = response.Status + string(body)
		}
		return all
	}

	c := start(t, "")
	expect.Text(t, get(c, "/page/Moons?"+strings.Repeat("x", 2000)), "200 OK", "Daphnis and Pan.")
	expect.Text(t, get(c, "/do/atom"), `href="https://`+c.Gemini.String()+"/page/")
	c.Get("/page/Moons").Is(20)

	c.Reconfigure(capsuletest.WebOn + "web.on_gemini_port = false")
	for _, c := range []*capsuletest.Capsule{c, capsuletest.Start(t, "", fixture.Files{"wiki/page/Moons.gmi": "Pan"})} {
		page := get(c, "/page/Moons")
		expect.Text(t, page, "200 OK", `href="gemini://`+c.Host()+`/page/Moons"`)
		expect.NoText(t, page, "Pan")
	}
}
