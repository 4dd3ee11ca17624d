package web_test

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

const gitHost = "git.example.test"

func guarding(to, preset string) string {
	return fmt.Sprintf("web.guard = [{ host = %q, to = %q, preset = %q }]\n", gitHost, to, preset)
}

// guarded puts a handler behind the preset for cgit, and returns a visitor of its host who is never limited.
func guarded(t *testing.T, settings string, program http.HandlerFunc) (*capsuletest.Capsule, capsuletest.Visitor) {
	backend := httptest.NewServer(program)
	t.Cleanup(backend.Close)
	c := capsuletest.Start(t, capsuletest.WebOn+guarding(backend.URL, "cgit")+settings, nil)
	return c, c.At(gitHost)
}

func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	fmt.Fprintf(w, "%s %s\nHost: %s\nBody: %d %x\n", r.Method, r.RequestURI, r.Host, len(body), sha256.Sum256(body))
	_ = r.Header.Write(w)
}

// rawly sends text to the web door, and returns a reader of the reply.
func rawly(t *testing.T, v capsuletest.Visitor, text string) (net.Conn, *bufio.Reader) {
	conn, err := v.Connect(v.Web)
	expect.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = io.WriteString(conn, text)
	expect.NoError(t, err)
	return conn, bufio.NewReader(conn)
}

func readUntil(t *testing.T, r *bufio.Reader, end string) (text string) {
	for !strings.Contains(text, end) {
		line, err := r.ReadString('\n')
		expect.NoError(t, err)
		text += line
	}
	return text
}

func TestAGuardedProgramGetsRequestsUnchanged(t *testing.T) {
	c, v := guarded(t, "", echo)
	for _, target := range []string{
		"/",
		"/a%2Fb/../c;d?x=1;y=%zz&z=+",
		"//a//b?",
		"/%ff|{}^",
		"/page/A",
		"/do/index",
		"/?" + strings.Repeat("x", 6000),
	} {
		_, reply := rawly(t, v, "GET "+target+" HTTP/1.0\r\nHost: GIT.example.test.:81\r\n\r\n")
		all, _ := io.ReadAll(reply)
		expect.Text(t, string(all), "200 OK", "GET "+target+"\nHost: GIT.example.test.:81\n")
		expect.NoText(t, string(all), "User-Agent", "Accept-Encoding", "Content-Security-Policy")
	}
	for _, size := range []int{10, 16 << 10, 30 << 20} {
		body := strings.Repeat("x", size)
		v.HTTP("PROPFIND", "/", body, "Content-Type: application/x-www-form-urlencoded", "Origin: http://elsewhere.test").
			Is(200, "PROPFIND /", fmt.Sprintf("Body: %d %x", size, sha256.Sum256([]byte(body))))
	}
	v.From("127.0.0.7").Browse("/", "Cookie: a=1; daphnis_pass=x; __Host-daphnis_editor=y; b=2", "X-Forwarded-For: 192.0.2.1",
		"X_Forwarded_For: 192.0.2.1", "X-Real-IP: 192.0.2.1", "Forwarded: for=192.0.2.1", "Proxy: 192.0.2.1").
		Is(200, "Cookie: a=1; b=2\r", "X-Forwarded-For: 127.0.0.7\r", "X-Forwarded-Host: "+gitHost, "X-Forwarded-Proto: http\r").
		Lacks("daphnis", "192.0.2.1")
	v.Browse("/", "Cookie: daphnis_admin=x").Is(200).Lacks("Cookie")
	c.Browse("/").Is(200, "This wiki")
}

func TestAGuardedProgramsRepliesPassUnchanged(t *testing.T) {
	proceed := make(chan struct{})
	c, v := guarded(t, "", func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/range":
			http.SetCookie(w, &http.Cookie{Name: "theirs", Value: "1"})
			w.Header()["Content-Type"] = nil
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader("0123456789"))
		case "/events", "/broken":
			w.Header()["Content-Length"] = r.URL.Query()["length"]
			fmt.Fprintln(w, "first")
			_ = http.NewResponseController(w).Flush()
			if r.URL.Path == "/broken" {
				panic(http.ErrAbortHandler)
			}
			<-proceed
			fmt.Fprintln(w, "second")
		case "/socket":
			conn, buffered, _ := http.NewResponseController(w).Hijack()
			defer conn.Close()
			fmt.Fprint(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
			_, _ = io.Copy(conn, buffered)
		}
	})

	v.Browse("/range", "Range: bytes=2-4").Is(206, "234").With("Set-Cookie", "theirs=1").Without("Content-Type")

	_, stream := rawly(t, v, "GET /events HTTP/1.1\r\nHost: "+gitHost+"\r\n\r\n")
	readUntil(t, stream, "first")
	_, sized := rawly(t, v, "GET /events?length=13 HTTP/1.1\r\nHost: "+gitHost+"\r\n\r\n")
	readUntil(t, sized, "first")
	close(proceed)
	readUntil(t, stream, "second")

	_, stream = rawly(t, v, "GET /broken HTTP/1.1\r\nHost: "+gitHost+"\r\n\r\n")
	all, _ := io.ReadAll(stream)
	expect.NoText(t, string(all), "\r\n0\r\n")

	conn, socket := rawly(t, v, "GET /socket HTTP/1.1\r\nHost: "+gitHost+"\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
	expect.Text(t, readUntil(t, socket, "\r\n\r\n"), "101")
	fmt.Fprint(conn, strings.Repeat("a line\n", 200)+"last\n")
	readUntil(t, socket, "last")
	expect.NoText(t, c.Log.String(), "ERROR")
}

func TestAProgramThatIsDownGives502AndOneLogLine(t *testing.T) {
	dir, err := os.MkdirTemp("", "d") //nolint:usetesting // a socket's path must be short
	expect.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	c := capsuletest.StartIn(t, dir, capsuletest.WebOn+guarding("unix:app.sock", "cgit"))
	for range 3 {
		c.At(gitHost).Browse("/?secret").Is(502, "does not answer").Lacks("app.sock", "/do/index")
	}
	expect.Equal(t, "log lines", strings.Count(c.Log.String(), "does not answer"), 1)

	socket, err := net.Listen("unix", filepath.Join(dir, "app.sock"))
	expect.NoError(t, err)
	backend := &httptest.Server{Listener: socket, Config: &http.Server{Handler: http.HandlerFunc(echo)}}
	backend.Start()
	defer backend.Close()
	c.At(gitHost).Browse("/r/").Is(200, "GET /r/")
	expect.Text(t, c.Log.String(), "answers again")
	expect.NoText(t, c.Log.String(), "secret")
}

// crawlOf empties the cold purse with requests that each come from a new address.
func crawlOf(v capsuletest.Visitor, path string) {
	for n := range 30 {
		v.From(capsuletest.Address(n)).Browse(fmt.Sprint(path, n))
	}
}

func TestDuringACrawlOfAProgram(t *testing.T) {
	var costly atomic.Int32
	c, v := guarded(t, "bump.log = 'bump.log'\nadmin.listen = ['127.0.0.1:0']", func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.RequestURI, "commit") {
			costly.Add(1)
		}
		echo(w, r)
	})
	crawlOf(v, "/r/commit/?id=")
	expect.Equal(t, "costly views that reached the program", costly.Load(), 12)

	from := func(path string) string { return fmt.Sprintf("Referer: http://%s:%d%s", gitHost, c.Web.Port(), path) }
	for n, headers := range [][]string{
		{from("/r/")}, {"Sec-Fetch-Dest: image", "Sec-Fetch-Site: same-origin"}, {"Accept: image/png"}, {"Sec-Purpose: prefetch"},
		{"User-Agent: git/2.39"}, {"Range: bytes=0-"}, {"Upgrade: websocket", "Connection: Upgrade"}, {"Cookie: daphnis_pass=x"},
	} {
		faker := v.From(capsuletest.Address(100 + n))
		faker.Browse("/other/").Is(200)
		for _, method := range []string{"GET", "HEAD", "POST"} {
			reply := faker.HTTP(method, "/r/commit/?id=x", "", headers...)
			expect.Equal(t, fmt.Sprint(method, headers, " is refused"), reply.Status >= 400, true)
		}
	}
	expect.Equal(t, "costly views after faked headers", costly.Load(), 12)

	person := v.From("127.0.0.2")
	person.Browse("/r/").Is(200)
	person.Browse("/r/log/?h=main", from("/r/")).Is(200)
	for n := range 3 {
		person.Browse(fmt.Sprint("/r/commit/?id=p", n), from("/r/log/?h=main")).Is(200)
	}
	person.Post("/r/", capsuletest.Form{"text": "An essay"}).Is(200)
	clone := v.From("127.0.0.3")
	for n := range 700 {
		clone.Browse(fmt.Sprint("/r/objects/ab/", n)).Is(200)
	}

	c.Admin().Get("/do/speed-bump/status").Is(20, "Sites", "localhost", gitHost)
	expect.Text(t, c.Read("bump.log"), "site="+gitHost+" kind=costly from=/")
	expect.NoText(t, c.Read("bump.log"), "commit")
	monitor := c.Visitor
	monitor.Web, _ = c.Server.AdminAddr()
	metrics := monitor.Browse("/metrics").Is(200, `daphnis_site_requests_total{site="`+gitHost+`",verdict="ask"} `)
	metrics.Lacks(gitHost + `",verdict="ask"} 0`)
}

func TestAProgramsQuestionIsARefusalAndLeadsBack(t *testing.T) {
	_, v := guarded(t, "bump.questions = [{question = 'Not cold?', answers = ['hot']}]\n"+
		"bump.restrict = 'always'\nwiki.private = true\nserver.hosts = ['localhost', 'other.test']", echo)
	action := regexp.MustCompile(`action="([^"]+)"`)
	for n, target := range []string{"/r/snapshot/a%2Fb.tar.gz?h=a+b;c&d", "/r/log/?q=" + strings.Repeat("x", 3000)} {
		person := v.From(capsuletest.Address(n))
		question := person.Browse(target).Is(403, gitHost, "A quick question").Lacks("/do/index", "GET ")
		person.Browse("/do/style.css", "Sec-Fetch-Dest: style").Is(200)
		ask := html.UnescapeString(action.FindStringSubmatch(question.Body)[1])
		answered := person.Post(ask, capsuletest.Form{"text": "hot"}, question.Cookie())
		expect.Equal(t, "the way back", answered.Is(303).Header.Get("Location"), target)
		v.From(capsuletest.Address(10+n)).Browse(target, answered.Cookie()).Is(200, "GET "+target) // a phone has changed networks
	}
	v.From("127.0.0.2").Post("/r/log/", capsuletest.Form{"q": "word"}).Is(403, "reload this one", `target="_blank"`)

	// After the mark, these hold //, /\ and /TAB/.
	for _, elsewhere := range []string{"IS8vZXhhbXBsZS5vcmc", "IS9cZXhhbXBsZS5vcmc", "IS8JL2V4YW1wbGUub3Jn"} {
		answered := v.Post("/do/speed-bump/ask/"+elsewhere, capsuletest.Form{"text": "hot"})
		expect.Equal(t, "the way back", answered.Header.Get("Location"), "/")
	}
}

func TestABlockHoldsAtEverySite(t *testing.T) {
	c, v := guarded(t, "", echo)
	script := v.From("127.0.0.2")
	for range 30 {
		script.Browse("/r/").Is(200)
	}
	script.Browse("/r/").Is(429).With("Retry-After", "60")
	c.From("127.0.0.2").Get("/").Is(44)
	script.Browse("/do/speed-bump/help").Is(200, "More than 30 requests").Lacks("wiki", "Gemini", "token", "forms")
	script.Browse("/robots.txt").Is(200, "GET /robots.txt")
}

func TestAProgramsCostlyViewsShareThePlaces(t *testing.T) {
	entered := make(chan struct{})
	proceed := make(chan struct{})
	c, v := guarded(t, "bump.costly_at_once = 1\nbump.costly_wait = 0", func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/r/blame/slow" {
			close(entered)
			<-proceed
		}
	})
	_, slow := rawly(t, v.From("127.0.0.2"), "GET /r/blame/slow HTTP/1.1\r\nHost: "+gitHost+"\r\nUser-Agent: a\r\n\r\n")
	<-entered
	v.From("127.0.0.3").Browse("/r/log/").Is(503)
	c.From("127.0.0.3").Browse("/do/changes").Is(503)
	v.From("127.0.0.3").Browse("/r/").Is(200)
	close(proceed)
	readUntil(t, slow, "200 OK")
	v.From("127.0.0.3").Browse("/r/log/").Is(200)
}
