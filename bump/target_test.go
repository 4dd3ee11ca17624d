package bump_test

import (
	"regexp"
	"strings"
	"testing"

	"daphnis/bump"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/testkit/expect"
)

func TestClassify(t *testing.T) {
	paths := bump.DefaultPaths()
	paths.Spaces = []string{"notes"}
	paths.Static = []string{"/gemlog"}
	paths.Exceptions = append(paths.Exceptions, regexp.MustCompile(`^/raw/Open$`))
	for class, list := range map[bump.Class]string{
		bump.Plain: "/ /page/A /page/A/ /page/raw /page/a.png /notes/page/history " +
			"/do/index /do/a.png /do/all/atom /notes/do/rss " +
			"/file/a.pdf /gemlog/raw/x /raw/Open /notes/raw/Open",
		bump.View: "/raw/A /%72aw/A //raw//A /page/../html/A /raw/a.png " +
			"/page/A/1 /notes/diff/A/1/2 /history/A/10/colour /do/comment/A /do/edit/A",
		bump.Costly: "/do/changes /do/changes/ /notes/do/search /do/all/latest/changes /do/data /do/wanted",
		bump.Asset:  "/file/a.png /favicon.ico /gemlog/site.css",
		bump.Help:   "/do/speed-bump/help /do/speed-bump/ask /do/speed-bump/ask/x /do/style.css",
		bump.Robots: "/robots.txt",
	} {
		for raw := range strings.FieldsSeq(list) {
			path, err := urlpath.Clean(raw)
			expect.NoError(t, err)
			expect.Equal(t, raw, paths.Classify(path).Class, class)
		}
	}
}

func TestRobotsTxt(t *testing.T) {
	settings := bump.Defaults()
	paths := bump.Paths{Suspicious: []string{"/raw/*", "/page/*/*"}}
	expect.Equal(t, "robots.txt", string(paths.RobotsTxt([]string{"my notes"}, &settings)), `User-agent: *
Disallow: /raw/
Disallow: /page/*/
Disallow: /my%20notes/raw/
Disallow: /my%20notes/page/*/
Disallow: /do/speed-bump/ask
Disallow: /do/speed-bump/trap
Crawl-delay: 20
`)
}

func TestRobotsTxtPublishesWhatIsEnforced(t *testing.T) {
	settings := bump.Defaults()
	paths := bump.DefaultPaths()
	paths.Suspicious = []string{"/do/all/*", "/raw/*", "/*.pdf$", "/do/index$", "/price$list"}
	paths.Exceptions = append(paths.Exceptions, regexp.MustCompile(`^/raw/Open$`))
	expect.Text(t, string(paths.RobotsTxt(nil, &settings)),
		"Allow: /do/all/atom\nAllow: /do/all/rss\nAllow: /raw/Open$\nDisallow: /do/all/\n",
		"Disallow: /*.pdf$\nDisallow: /do/index$\nDisallow: /price%24list\n",
	)

	for url, costly := range map[string]bool{
		"/file/a.pdf":     true,
		"/file/a.pdf.pdf": true,
		"/file/a.pdf.txt": false,
		"/file/a.pdf?x":   false,
		"/do/index":       true,
		"/do/index/9":     false,
		"/price$list":     true,
		"/price":          false,
	} {
		path, input, _ := strings.Cut(url, "?")
		expect.Equal(t, url, paths.Describe(path, input, bump.WebGet).Suspicious(), costly)
	}
}
