package urlpath_test

import (
	"strings"
	"testing"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/testkit/expect"
)

func TestClean(t *testing.T) {
	for raw, want := range map[string]string{
		"":              "/",
		"//a/./b/../c/": "/a/c/",
		"/cafe%CC%81":   "/café",
		"/a b+100%":     "/a b+100%",
	} {
		got, err := urlpath.Clean(raw)
		expect.NoError(t, err)
		expect.Equal(t, raw, got, want)
	}
	for _, raw := range []string{"/..", "/a/%2e%2e/%2e%2e/b", "/a%2F..%2F..", "/%ff"} {
		_, err := urlpath.Clean(raw)
		expect.Error(t, err)
	}
}

func FuzzCleanPathsSurviveALink(f *testing.F) {
	for _, seed := range []string{"/a%2541", "/ä?#;/ /", "/a/.../%25"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		if path, err := urlpath.Clean(raw); err == nil {
			again, err := urlpath.Clean(urlpath.EscapePath(path))
			expect.NoError(t, err)
			expect.Equal(t, raw, again, path)
			expect.Equal(t, "it climbs", strings.Contains(path+"/", "/../"), false)
		}
	})
}
