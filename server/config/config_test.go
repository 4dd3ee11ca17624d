package config

import (
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
)

func parse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse(FileName, []byte(text))
	expect.NoError(t, err)
	return c
}

func TestExampleIsShortAndItsCommentsAreValid(t *testing.T) {
	data, err := os.ReadFile("../../capsule-example/config.toml")
	expect.NoError(t, err)
	example := parse(t, string(data))
	empty := parse(t, "")
	example.Web.Listen = nil // the example turns these on
	example.Wiki.MIMETypes = nil
	example.Wiki.Lang = nil
	if !reflect.DeepEqual(example, empty) {
		t.Errorf("the example has\n%+v\nbut the defaults are\n%+v", example, empty)
	}
	expect.Equal(t, "at most 15 keys are in force", len(regexp.MustCompile(`(?m)^\w+ = `).FindAll(data, -1)) <= 15, true)
	all := parse(t, regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAllString(string(data), "$1"))
	all.Bump.Questions = empty.Bump.Questions
	all.Bump.Paths.Spaces = nil
	expect.Equal(t, "the limits shown are the defaults", reflect.DeepEqual(all.Bump, empty.Bump), true)
}

// bumpGroups sorts the speed bump's keys for the manual. The others are for fine tuning.
var bumpGroups = []struct{ heading, about, keys string }{
	{"", "", "enabled dry_run allow deny requests window suspicious block questions restrict crawl crawl_led asn_database log"},
	{"Fine tuning", "Few capsules need any of these.", ""},
	{
		"Rules that are off",
		"The purses stop the same crawlers as these rules, and ask fewer people. To turn a rule on, give it a count.",
		"share share_of robot_share crowd crowd_window network_doubt network_window",
	},
}

// groupOf returns an index into bumpGroups.
func groupOf(key string) int {
	name, isBumps := strings.CutPrefix(key, "bump.")
	if !isBumps {
		return 0
	}
	for i, group := range bumpGroups {
		if slices.Contains(strings.Fields(group.keys), name) {
			return i
		}
	}
	return 1
}

const referenceIntro = "# Settings\n\n" +
	"This page lists every key of `config.toml`, with its default. All keys are optional. " +
	"[Configuration](configuration.md) has\n" +
	"examples, and says how to write durations, sizes and lists. The page is made from the code, by\n" +
	"`go test ./server/config -update`.\n"

const bumpIntro = "\nThese keys set [the speed bump](speed-bump.md). A **visitor** is an IPv4 address or an IPv6 /64. " +
	"A **costly view** is a history,\na diff, a search or the like. " +
	"A **purse** is a [budget of costly views](crawls.md) that many visitors share. " +
	"To turn a rule off,\nset its count to 0.\n"

// reference writes docs/settings.md.
func reference() string {
	text := referenceIntro
	for _, section := range []string{"", "server", "wiki", "admin", "bump", "web"} {
		if section != "" {
			text += "\n## [" + section + "]\n"
		}
		if section == "bump" {
			text += bumpIntro
		}
		for i, group := range bumpGroups {
			rows := rowsOf(section, i)
			if rows != "" && i > 0 {
				text += "\n### " + group.heading + "\n\n" + group.about + "\n"
			}
			if rows != "" {
				text += "\n| Key | Default | Meaning |\n|---|---|---|\n" + rows
			}
		}
	}
	return text
}

func rowsOf(section string, group int) (rows string) {
	cell := strings.NewReplacer("|", `\|`)
	for _, k := range defaults(".").table() {
		theirs, name, found := strings.Cut(k.name, ".")
		if !found {
			theirs = ""
			name = k.name
		}
		if theirs == section && groupOf(k.name) == group {
			doc := regexp.MustCompile(`(\[?\{ .* }]?)$`).ReplaceAllString(strings.ReplaceAll(k.doc, "* is", "`*` is"), "`$1`")
			rows += "| `" + name + "` | `" + cell.Replace(k.show()) + "` | " + doc + " |\n"
		}
	}
	return rows
}

var update = flag.Bool("update", false, "write docs/settings.md anew")

func TestReferenceIsUpToDate(t *testing.T) {
	const page = "../../docs/settings.md"
	if *update {
		expect.NoError(t, os.WriteFile(page, []byte(reference()), 0o666))
	}
	data, err := os.ReadFile(page)
	expect.NoError(t, err)
	expect.Equal(t, "the page; run with -update", string(data) == reference(), true)
	expect.Equal(t, "rows", strings.Count(string(data), "\n| `"), len(defaults(".").table()))
}

func TestPrintedSettingsReadBackTheSame(t *testing.T) {
	const tokens = "wiki.tokens = ['hunter']\nwiki.named_tokens = {ada = 'hunter2'}\nwiki.space_tokens = {a = ['hunter3']}\n"
	settings := `server.certificates = [{host = "localhost", cert = "/etc/a.pem", key = "b.pem"}]
		server.log_level = "warn"
		wiki.title = "\"Two\"\nlines \\ \u0007 🪐"
		wiki.spaces = ["a"]
		wiki.lang = "en,fr"
		wiki.max_page_size = "1MiB"
		wiki.editors = ["` + strings.Repeat("ab", 32) + `"]
		wiki.static = [{path = "/50%25", dir = "old", listing = true, host = "localhost"}]
		wiki.redirects = [{from = "/a b/*", to = "/é/*", permanent = false}, {from = "/100%25", gone = true}]
		bump.allow = ["192.0.2.1", "2001:db8::/32"]
		bump.exceptions = ['^/raw/\d']
		bump.log = "state/log"
		web.trusted_proxies = ["::1"]`

	for _, text := range []string{"", settings} {
		want, err := Parse("capsule/config.toml", []byte(text))
		expect.NoError(t, err)
		got, err := Parse("capsule/config.toml", []byte(want.TOML()))
		expect.NoError(t, err)
		expect.Equal(t, "printed again", got.TOML(), want.TOML())
		expect.Equal(t, "the wiki's part", reflect.DeepEqual(got.Wiki, want.Wiki), true)
		expect.Equal(t, "keys", strings.Count(want.TOML(), "\n"), len(want.table())+2*5)
	}
	expect.NoText(t, parse(t, tokens+settings).TOML(), "hunter")
}

func TestListsOfPathsGetTheLaterRoutes(t *testing.T) {
	paths := parse(t, "bump.suspicious_paths = ['/history/*']\nbump.exceptions = ['^/do/upload']").Bump.Paths
	for path, costly := range map[string]bool{
		"/history/A":         true,
		"/do/wanted":         true,
		"/notes/do/rename/A": true,
		"/raw/A":             false,
		"/do/upload":         false,
	} {
		expect.Equal(t, path, paths.Classify(path).Suspicious(), costly)
	}
}

func TestWarningsAndNotes(t *testing.T) {
	for text, want := range map[string]string{
		"wiki.mime_types = ['png']":        `"png" is no media type, so it allows nothing; write it like "image/png"`,
		"wiki.mime_types = ['images/png']": "is no media type",
		"wiki.mime_types = ['image/jpg']":  `write "image/jpeg"`,
		"bump.enabled = false":             "rules on headers",
		"\nbump.crowd = 10":                "line 2: bump.crowd only repeats a default that has since changed",
	} {
		c := parse(t, text)
		expect.Text(t, strings.Join(append(c.Warnings, c.Notes...), "\n"), want)
	}
	c := parse(t, "bump.crowd = 11\nwiki.mime_types = ['image', 'audio/ogg']\nbump.suspicious_paths = ['/raw/*']")
	expect.Equal(t, "remarks on a config that is meant", len(c.Warnings)+len(c.Notes), 0)
}

func TestNoTwoKeysShareASetting(t *testing.T) {
	seen := map[*Config]string{}
	for key := range parse(t, "").keys() {
		for _, v := range []value{int64(17), true, false} {
			c := defaults(".")
			if c.keys()[key](v) != nil || reflect.DeepEqual(c, defaults(".")) {
				continue
			}
			for other, otherKey := range seen {
				if reflect.DeepEqual(c, other) {
					t.Errorf("%s and %s set the same thing", key, otherKey)
				}
			}
			seen[c] = key
		}
	}
	expect.Equal(t, "most keys were tried", len(seen) > 45, true)
}

func TestWaysToWriteAValue(t *testing.T) {
	for text, want := range map[string]time.Duration{
		`"90s"`:    90 * time.Second,
		`90`:       90 * time.Second,
		`"90"`:     90 * time.Second,
		`1.5`:      1500 * time.Millisecond,
		`"28d"`:    672 * time.Hour,
		`"1d 12h"`: 36 * time.Hour,
	} {
		expect.Equal(t, text, parse(t, "bump.block = "+text).Bump.Block, want)
	}
	for text, want := range map[string]int64{`"500kB"`: 500_000, `"1.5 MiB"`: 3 << 19, `1000`: 1000} {
		expect.Equal(t, text, parse(t, "wiki.max_page_size = "+text).Wiki.MaxPageSize, want)
	}
	digits := strings.Repeat("ab", 32)
	colons := strings.TrimSuffix(strings.Repeat("AB:", 32), ":")
	for _, text := range []string{
		"sha256$" + digits,
		digits,
		strings.ToUpper("sha256$" + digits),
		colons,
		"sha256 Fingerprint=" + colons,
	} {
		expect.Equal(t, text, parse(t, "admin.fingerprints = '"+text+"'").Roster.Admins[0].String(), "sha256$"+digits)
	}
	c := parse(t, "[[bump.questions]]\nquestion = 'Two and two?'\nanswers = [4, 'four']\n")
	expect.Equal(t, "a question as a table", c.Bump.Questions[0].Accepts("4"), true)
}

func TestOneLimitNeverForcesAnother(t *testing.T) {
	for _, text := range []string{
		"requests = 3", "suspicious = 500", `window = "2d"`,
		`knock_limit = "1s"`, "share_of = 4", `memory = "1s"`,
	} {
		parse(t, "[bump]\n"+text)
	}
	expect.Equal(t, "a long first block", parse(t, `bump.block = "60d"`).Bump.MaxBlock, 60*24*time.Hour)
	expect.Equal(t, "a low ceiling", parse(t, `bump.max_block = "10s"`).Bump.Block, 10*time.Second)
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"[bump]\n\nrequets = 3":                  `line 3: unknown key "bump.requets"; did you mean "bump.requests"?`,
		"[server]\nrequests = 3":                 `line 2: unknown key "server.requests"; did you mean "bump.requests"?`,
		"[bumps]\nwindow = 3":                    `line 2: unknown key "bumps.window"; did you mean "bump.window"?`,
		"tokens = []":                            `line 1: unknown key "tokens"; did you mean "wiki.tokens"?`,
		"bump = 3":                               "write it [bump]",
		"[bump]\nwindow = 60s":                   "durations need quotes",
		"[wiki]\ntitle = “Mine”":                 "straight quotes",
		"[bump]\nrequests = 1\nrequests = 2":     "line 3",
		"[bump]\nrequests = -1":                  "line 2: bump.requests: -1 is out of range",
		"[bump]\nrequests = '30'":                "whole number",
		"[bump]\nwindow = 'soon'":                `"soon" is not a duration`,
		"[bump]\nwindow = nan":                   "is not a duration",
		"[bump]\nenabled = 'no'":                 "true or false",
		"[bump]\nallow = ['192.0.2.0/33']":       "is not an address or a network",
		"[bump]\nexceptions = ['(']":             "missing closing )",
		"[bump]\nrestrict = 'sometimes'":         `"always", "auto", "never"`,
		"[bump]\nquestions = [{question = 'x'}]": "has no answers",
		"[admin]\nfingerprints = ['abc']":        "has 3 hex digits",
		"[admin]\nfingerprints = ['0o']":         "not a hex digit",
		"[server]\nlisten = ['localhost']":       "not an address with a port",
		"[server]\nhosts = ['gemini://a']":       "not a host name",
		"[server]\nhosts = []":                   "at least one host",
		"[wiki]\ntokens = ['']":                  "must not be empty",
		"[wiki]\nspaces = ['page']":              "the wiki uses that name",
		"[wiki]\nspaces = ['conf.d']":            "the wiki uses that name",
		"[wiki]\nspaces = ['..']":                "no space can be called",
		"[wiki]\nspace_tokens = {a = 't'}":       "not in wiki.spaces",
		"wiki.private = ['club']":                `"club" is not in wiki.spaces`,
		"wiki.spaces = 'c'\nwiki.private = 'c'\nwiki.static = {path = '/p', dir = 'wiki/c/file'}": "give away the private space",
		"web.guard = {host = 'a', to = 'http://b'}":                                               "needs web.listen",
		"web.guard = {host = 'a', to = '127.0.0.1:80'}":                                           "is not like",
		"web.guard = {host = 'a', to = 'http://b/cgit'}":                                          "takes no path",
		"web.guard = {host = 'a', to = 'http://b', costly = 'log'}":                               "is not like",
		"web.guard = [{host = 'a', to = 'http://b'}, {host = 'A', to = 'http://c'}]":              "there twice",

		"web.guard = {host = 'a', to = 'http://b', preset = 'svn'}":       "not one of cgit, dokuwiki, forgejo",
		"web.listen = 'b:1'\nweb.guard = {host = 'a', to = 'http://b:1'}": "own web.listen",

		"wiki.private = 'yes'":                         `"yes" is not in wiki.spaces`,
		"wiki.tokens = 'a'\nwiki.reader_tokens = 'a '": "its readers could write",
		"server.listen = []":                           "unless web.listen has one",
		"wiki.static = [{path = '/a', dir = 'a'}, {path = '/b', dir = 'a/b', private = true}]": "holds the private one",
		"[wiki]\nlang = 'en; x'":                  "not a language tag",
		"wiki.static = {path = '/a', dir = '.'}":  "would give away",
		"wiki.static = {path = '/do', dir = 'a'}": "uses /do itself",
		"[web]\ncert = 'a.pem'":                   "needs web.key",
		"version = 2":                             "version: 2 is out of range",
		"[bump]\ndry_run = True":                  "line 2: write true or false, in lower case",
		"[bump]\ndry_run = yes # please":          "write true or false",

		"[bump]\nrequests = 1\n[web]\n[bump]": "line 4: [bump] is there twice; " +
			"move the keys below it to the first one, on line 1",

		"[bump]\nrequests\u00a0= 1":                                   "line 2: this line holds a no-break space (U+00A0)",
		"[bump]\nrequests =\u200b1":                                   "an invisible character (U+200B)",
		"[wiki]\ntokens =\u00a0['a']":                                 "no-break space",
		"[bump]\nrequests: 1":                                         "with an equals sign",
		"// settings":                                                 "starts with #",
		"[wiki]\nspaces = ['a' 'b']":                                  "put a comma",
		`wiki.dir = "C:\wiki"`:                                        "use single quotes",
		"wiki.named_tokens = {1234 = 'a'}":                            "pass for an author's code",
		"wiki.named_tokens = {a = 'x', b = 'x '}":                     `the same token as "a"`,
		"wiki.redirects = [{from = '/a'}]":                            "either a to, or gone",
		"wiki.redirects = [{from = '/a', to = 'b'}]":                  "neither a path",
		"wiki.redirects = [{from = '/a', to = '/b/*'}]":               "one *",
		"wiki.redirects = [{from = '/*', to = '/page/*'}]":            "in a circle",
		"wiki.redirects = [{from = '/do/speed-bump/x', gone = true}]": "cannot be moved",
		"web.url = 'example.org'":                                     "is not like",
		"wiki.static = {path = '/a', dir = 'a'}\nbump.log = 'a/log'":  "would give away",
	} {
		_, err := Parse(FileName, []byte(text))
		expect.Error(t, err, want)
	}
}

func TestAllMistakesAreListedInOrder(t *testing.T) {
	_, err := Parse(FileName, []byte("[web]\nx = 1\n[bump]\nallow = ['a', 'b']\n"))
	expect.Error(t, err, "line 2", `line 4: bump.allow: "a"`, `line 4: bump.allow: "b"`)
}

func TestNoMessageQuotesAToken(t *testing.T) {
	for _, text := range []string{
		"tokens = [hunter]",
		"tokens = hunter",
		"named_tokens = { a = hunter }",
		"named_tokens = ['hunter']",
		"named_tokens = { a = ['hunter'] }",
		`tokens = ["hunter]`,
		`tokens = [["hunter"]]`,
		"space_tokens = { a = hunter }",
		`tokens = ["a" hunter]`,
		"tokens = [\n'a',\nhunter\n]",
	} {
		_, err := Parse(FileName, []byte("[wiki]\n"+text))
		expect.Error(t, err, "line")
		expect.NoText(t, err.Error(), "hunter")
	}
}

func TestFileIsLimited(t *testing.T) {
	dir := t.TempDir()
	expect.NoError(t, os.WriteFile(filepath.Join(dir, FileName), []byte(strings.Repeat("#", 4<<20+1)), 0o600))
	_, err := Load(dir)
	expect.Error(t, err, "larger than 4 MiB")
}

func TestASpaceIsPrivateHoweverItIsNamed(t *testing.T) {
	const folders = "wiki.spaces = 'club'\n" +
		"wiki.static = [{path = '/pub', dir = 'site'}, {path = '/club/docs', dir = 'site/docs'}]\n"
	for _, name := range []string{"club", "localhost/club"} {
		_, err := Parse(FileName, []byte(folders+"wiki.private = '"+name+"'"))
		expect.Error(t, err, "holds the private one")
	}
}
