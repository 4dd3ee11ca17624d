package gemini_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/testkit/expect"
	"daphnis/server/gemini"
)

func TestParseRequest(t *testing.T) {
	type fields struct {
		host        string
		port        int
		path, query string
	}
	for line, want := range map[string]fields{
		"gemini://example.org":               {"example.org", 0, "/", ""},
		"GEMINI://Example.ORG.:1965/":        {"example.org", 1965, "/", ""},
		"gemini://example.org:/a":            {"example.org", 0, "/a", ""},
		"gemini://h?q":                       {"h", 0, "/", "q"},
		"gemini://h/a b/c%20d":               {"h", 0, "/a b/c d", ""},
		"gemini://h/100%":                    {"h", 0, "/100%", ""},
		"gemini://h/%2541":                   {"h", 0, "/%41", ""},
		"gemini://h/?C++":                    {"h", 0, "/", "C++"},
		"gemini://h/?C%2B%2B":                {"h", 0, "/", "C++"},
		"gemini://h//a/./b/../c/":            {"h", 0, "/a/c/", ""},
		"gemini://h/cafe%CC%81":              {"h", 0, "/café", ""},
		"gemini://café.test/":                {"xn--caf-dma.test", 0, "/", ""},
		"gemini://caf%C3%A9.test/":           {"xn--caf-dma.test", 0, "/", ""},
		"gemini://[0:0:0:0:0:0:0:1]:1966/x?": {"::1", 1966, "/x", ""},
	} {
		r := gemini.ParseRequest(line)
		expect.Equal(t, line, r.Err, nil)
		expect.Equal(t, line, fields{r.Host, r.Port, r.Path, r.Query}, want)
	}
}

func TestParseTitan(t *testing.T) {
	for name, c := range map[string]struct {
		line, path string
		want       gemini.Upload
	}{
		"Lagrange": {"titan://h:1965/a%20b;mime=text/plain; charset=utf-8;size=3;token=a%3Bb%20c", "/a b",
			gemini.Upload{Size: 3, MIME: "text/plain", Token: "a;b c", RawToken: "a%3Bb%20c"}},
		"gmid": {"titan://h/Why not?;size=3;token=t", "/Why not?",
			gemini.Upload{Size: 3, Token: "t", RawToken: "t"}},
		"Phoebe": {"titan://h/a;size=0;mime=Image/PNG;token=", "/a",
			gemini.Upload{MIME: "image/png"}},
		"a token with = and %": {"titan://h/a;token=x=50%25;size=1", "/a",
			gemini.Upload{Size: 1, Token: "x=50%", RawToken: "x=50%25"}},
		"an encoded semicolon": {"titan://h/a%3Bb;size=1;future=1", "/a;b",
			gemini.Upload{Size: 1}},
		"an encoded parameter": {"titan://h/a;size=1;mime=text%2Fplain%3Bcharset=utf-8", "/a",
			gemini.Upload{Size: 1, MIME: "text/plain"}},
	} {
		r := gemini.ParseRequest(c.line)
		if r.Err != nil {
			t.Fatalf("%s: %v", name, r.Err)
		}
		expect.Equal(t, name, r.Path, c.path)
		expect.Equal(t, name, *r.Upload, c.want)
	}
	for _, params := range []string{"", ";token=t", ";size=", ";size=-1", ";size=+1", ";size=1e3", ";size=99999999999999999999"} {
		if r := gemini.ParseRequest("titan://h/a" + params); r.Err == nil || r.Err.Status != gemini.StatusBadRequest {
			t.Errorf("%q was accepted", params)
		}
	}
}

// checkParsed holds what the router relies on.
func checkParsed(t *testing.T, r *gemini.Request) {
	if r.Err != nil {
		if r.Err.Status.Class() != gemini.StatusPermanentFailure || r.Path != "" || r.Upload != nil {
			t.Fatalf("a refusal with content: %+v", r)
		}
		return
	}

	isClean := strings.HasPrefix(r.Path, "/") && !strings.Contains(r.Path+"/", "/../") && !strings.Contains(r.Path, "//")
	if !isClean || !utf8.ValidString(r.Path+r.Query) {
		t.Fatalf("unclean: %+v", r)
	}

	line := "gemini://" + gemini.Authority(r.Host, r.Port) + urlpath.EscapePath(r.Path) + "?" + urlpath.Escape(r.Query)
	if len(line) > gemini.MaxURL {
		return
	}
	again := gemini.ParseRequest(line)
	sameServer := again.Host == r.Host && again.Port == r.Port
	if !sameServer || again.Path != r.Path || again.Query != r.Query {
		t.Fatalf("%+v is written %q, which reads as %+v", r, line, again)
	}
}

func FuzzRequestLine(f *testing.F) {
	for _, seed := range []string{
		"",
		"gemini://h/",
		"gemini://[::1]:1/a b?c+d",
		"gemini://é.test/%2e%2e/x",
		"gemini://u@h/#",
		"h:1965",
		"gemini://h/%ff%",
		"gemini://xn--/",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) { checkParsed(t, gemini.ParseRequest(line)) })
}

func FuzzTitanParameters(f *testing.F) {
	for _, seed := range []string{
		"size=1",
		"edit",
		"mime=text/plain; charset=utf-8;size=3;token=%3B",
		"size=1;size=2;;=;token",
		"size=1?q",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, params string) {
		r := gemini.ParseRequest("titan://h/page/A;" + params)
		checkParsed(t, r)
		if r.Err != nil {
			return
		}
		isUpload := r.Upload != nil
		negativeSize := isUpload && r.Upload.Size < 0
		if r.Path != "/page/A" || r.Edit == isUpload || negativeSize {
			t.Fatalf("%+v", r)
		}
	})
}
