package guard_test

import (
	"net/http"
	"strings"
	"testing"

	"daphnis/bump"
	"daphnis/internal/server/guard"
	"daphnis/internal/testkit/expect"
)

// request reads "[METHOD ]TARGET[ FORM]".
func request(text string) *guard.Request {
	words := strings.Fields(text)
	if strings.HasPrefix(text, "/") {
		words = append([]string{http.MethodGet}, words...)
	}
	return &guard.Request{Method: words[0], Target: words[1], Form: strings.Join(words[2:], "")}
}

func TestPresets(t *testing.T) {
	for name, kinds := range map[string]map[bump.Kind][]string{
		"cgit": {
			bump.KindCostly: {
				"/r/log/", "/group/r.git/commit/?id=1", "/r/%6Cog", "/r//LOG", "/r%2Flog", "/r/tree/a?id=1",
				"/r/tree/a?%69d=1", "/r/x/../blame/a", "/?url=r/log", "/?r=r&p=diff", "/r/log/a.png", "/r/log/objects/x",
				"/r/commit/HEAD", "/r/log/info/refs", "/r/HEAD?url=r/log", "/r/objects/../log", "/robots.txt?url=r/log",
				"HEAD /r/log", "POST /r/log", "POST / url=r%2Flog", "/r/log%00x", "/tools/atom/log/",
				"/tools/objects/snapshot/a.tar.gz", "/r/tree/log/a?id=1", "/r/log/tree/a", "/r/log/objects/ab/cd",
			},
			bump.KindOpen: {
				"/r/HEAD", "/r/info/refs?service=git-upload-pack",
				"/r/objects/ab/cd", "/r/atom/?h=main", "/stats/info/refs",
			},
			bump.KindPage: {
				"/", "/r/", "/r/tree/a.c", "/r/refs/", "/log/", "/r/logo",
				"/r/tree/log/a.txt", "/r/plain/docs/stats", "/r/tree/HEAD",
			},
			bump.KindAsset:  {"/cgit.css"},
			bump.KindRobots: {"/robots.txt"},
		},
		"gitweb": {
			bump.KindCostly: {
				"/?p=r;a=blame;f=a", "/?p=r&a=commitdiff_plain",
				"/?a=rss;a=snapshot", "/r.git/history/HEAD:/a", "/?p=r;s=word",
			},
			bump.KindOpen: {"/?p=r;a=rss", "/gitweb.cgi?a=atom"},
			bump.KindPage: {"/?p=r;a=summary", "/?p=r;a=tree"},
		},
		"Forgejo": {
			bump.KindCostly: {
				"/o/r/commit/1", "/o/r/src/commit/1/a", "/o/r/archive/main.zip",
				"/explore/repos", "/o/r/issues?q=", "/o/r/blame/a.rss",
			},
			bump.KindOpen: {
				"POST /o/r.git/git-upload-pack", "/o/r/info/refs", "/api/v1/repos/search?q=a", "/api/v1/commits",
				"/o/r?go-get=1", "/o/r.rss", "/o/r/releases/download/v1/a.zip", "/user/events",
			},
			bump.KindPage: {"/o/r", "/o/commit", "/o/r/src/branch/main/commit"},
			bump.KindForm: {"POST /user/login user_name=a"},
		},
		"mediawiki": {
			bump.KindCostly: {
				"/w/index.php?title=A&action=history",
				"/wiki/A?diff=0",
				"/wiki/A?oldid=7",
				"/wiki/Special:WhatLinksHere/A",
				"/wiki/Spezial%3Amobilediff/1",
				"/index.php?title=special:RECENTCHANGESLINKED/A",
				"/wiki/api.php?diff=7",
				"/wiki/A?feed=atom&diff=7",
				"/wiki/A?action=submit&oldid=7",
			},
			bump.KindOpen: {
				"/w/load.php?modules=a",
				"/w/api.php?oldid=7",
				"POST /index.php?action=submit oldid=7",
				"/index.php?action=history&feed=atom",
			},
			bump.KindPage: {"/wiki/A", "/index.php?title=Special:UserLogin", "/index.php?title=A&action=edit&oldid=0"},
		},
		"dokuwiki": {
			bump.KindCostly: {
				"/doku.php?id=a&do=diff", "/a?do=export_raw", "/a?do=DI-FF", "/a?do[diff]=1", "/a?do%5Brevisions%5D",
				"/a?+do=diff", "/a?rev=1", "/a?idx=", "POST /doku.php do=search&q=a", "POST /a?do=diff do=save",
				"POST /a?DO=save&rev=1", "POST /a?x=;do=save&rev=1", "/doku.php/feed.php?do=diff",
			},
			bump.KindOpen: {"/feed.php", "/wiki/lib/exe/fetch.php?media=a.png", "POST /doku.php rev=1&do[save]=&wikitext=x"},
			bump.KindPage: {"/doku.php?id=a", "/a?do=edit&rev=0", "/a?do=login"},
			bump.KindForm: {"POST /doku.php do=login&u=a"},
		},
		"fossil": {
			bump.KindCostly: {
				"/vdiff?from=a", "/repo/zip/a.zip", "/timeline?n=50", "/blame/xfer",
				"/tree/login", "/info/1", "/dir?type=tree",
			},
			bump.KindOpen: {"POST /", "POST /repo/xfer", "/login?g=/tree", "/timeline.rss?n=5"},
			bump.KindPage: {"/", "/timeline", "/wiki?name=tree", "/doc/trunk/www/file/a.md"},
		},
	} {
		preset, err := guard.FindPreset(name)
		expect.NoError(t, err)
		for want, requests := range kinds {
			for _, text := range requests {
				expect.Equal(t, name+": "+text, preset.KindOf(request(text)), want)
			}
		}
	}
}

func TestAHeaderThatPicksTheActionIsCostly(t *testing.T) {
	preset, err := guard.FindPreset("dokuwiki")
	expect.NoError(t, err)
	for _, name := range []string{"X-Dokuwiki-Do", "X_dokuwiki_do"} {
		r := request("/feed.php")
		r.Header = http.Header{name: {"diff"}}
		expect.Equal(t, name, preset.KindOf(r), bump.KindCostly)
	}
}

func TestARepositoryThatIsNamedLikeACommand(t *testing.T) {
	open, err := guard.ParseRule("/tools/diff/HEAD|info|objects|atom")
	expect.NoError(t, err)
	rules, err := guard.Entry{Preset: "cgit", Own: guard.Rules{Open: []guard.Rule{open}}}.Rules()
	expect.NoError(t, err)
	expect.Equal(t, "a clone", rules.KindOf(request("/tools/diff/info/refs")), bump.KindOpen)
	expect.Equal(t, "its log", rules.KindOf(request("/tools/diff/log")), bump.KindCostly)
}

func TestRulesThatCannotWork(t *testing.T) {
	for text, want := range map[string]string{
		"log":                           "is not like",
		"":                              "is not like",
		"POST":                          "is not like",
		"/a/[":                          "no pattern",
		"/**/a/**":                      "one **",
		"?=a":                           "names no parameter",
		"/" + strings.Repeat("a", 1000): "must fit",
	} {
		_, err := guard.ParseRule(text)
		expect.Error(t, err, want)
	}
}
