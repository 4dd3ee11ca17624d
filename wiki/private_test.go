package wiki_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"daphnis/internal/route"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// mark is in everything that a stranger must not see.
const mark = "zebra"

const clubSettings = capsuletest.WebOn + `wiki.spaces = ["club", "board", "open"]
wiki.private = ["club", "board"]
wiki.reader_tokens = ["read"]
wiki.space_tokens = { board = ["chair"], open = ["guest"] }
wiki.named_tokens = { ada = "ada-token" }
wiki.mime_types = ["image"]
wiki.comments = "open"
wiki.token_guesses = 1000
wiki.static = [{ path = "/minutes", dir = "minutes", listing = true, private = true }, { path = "/pub", dir = "pub" }]
`

// emptyClub has a public page that links to private things of every kind.
func emptyClub(t *testing.T, settings string) *capsuletest.Capsule {
	return capsuletest.Start(t, settings, fixture.Files{
		"wiki/page/A.gmi": "=> /club/page/A\n=> /club/page/Old\n=> /club/page/Gone\n=> /club/page/Never\n" +
			"=> /club/file/f.png\n=> /minutes/f.png\n=> /minutes/may.gmi\n",
		"wiki/changes.log": fixture.ChangeLog("1|A|1|0007"),
		"minutes/.keep":    "", "pub/a.gmi": "public",
	})
}

// plant puts marks into the names, texts, summaries, comments and files of a space.
func plant(c *capsuletest.Capsule, prefix string) {
	form := func(text string) capsuletest.Form {
		return capsuletest.Form{"token": "ada-token", "text": text, "summary": mark + " summary"}
	}
	for _, name := range []string{"A", "Old", "Gone", mark, "2026-01-01", "robots", "Welcome"} {
		c.Post(prefix+"/do/edit/"+name, form("# "+mark+"\nDisallow: /"+mark+"\n=> /page/A\n=> /page/"+mark+"-wanted")).Is(303)
	}
	c.Post(prefix+"/do/add/A", form(mark+" again")).Is(303)
	c.Post(prefix+"/do/comment/A", form(mark+" comment")).Is(303)
	c.Post(prefix+"/do/rename/Old", form(mark+" renamed")).Is(303)
	c.Save(prefix+"/page/Gone", "")
	c.Save(prefix+"/file/f.png;mime=image/png", mark, mark+" anew")
	c.Save(prefix+"/file/"+mark+".png;mime=image/png", mark)
	fixture.Files{
		"minutes/may.gmi":          "# " + mark + " findme",
		"minutes/f.png":            mark,
		"minutes/" + mark + ".txt": mark,
	}.Write(c.T, c.Dir)
}

// addresses returns every route under each prefix, about each thing that plant makes and one that it does not.
func addresses(prefixes ...string) (paths []string) {
	names := map[route.About][]string{
		route.Nothing: {""}, route.APage: {"/A", "/Old", "/Gone", "/Never", "/Comments%20on%20A"},
		route.AFile: {"/f.png", "/never.png"}, route.AnAuthor: {"/ada", "/nobody"},
	}
	for _, prefix := range prefixes {
		for r := range route.All() {
			if r.View == route.Trap || r.Who == route.Admin {
				continue
			}
			for _, name := range names[r.About] {
				paths = append(paths, prefix+r.Path+name+strings.Repeat("/1", r.Args.Least)+"?e")
			}
		}
	}
	return append(paths, "/minutes", "/minutes/", "/minutes/may.gmi", "/minutes/f.png", "/minutes/never", "/do/search?findme")
}

// changing is what differs between any two replies.
var changing = regexp.MustCompile(`~[ta][\w-]{32}|name="(form|opened)" value="[^"]*"` +
	`|localhost:\d+|<updated>.*|<lastBuildDate>.*`)

// learn returns all that a stranger can get at a path, through each door.
func learn(t *testing.T, c *capsuletest.Capsule, stranger capsuletest.Visitor, path string) string {
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	bare, _, _ := strings.Cut(path, "?")
	replies := []capsuletest.Reply{
		c.Get(path),
		stranger.Get(bare),
		c.Send("titan://" + c.Host() + bare + ";edit\r\n"),
		c.Put(bare+";token=wrong", "x"),
		c.Browse(bare),
		c.Browse(path),
		c.Post(bare, capsuletest.Form{"text": "x", "base": "stale", "preview": "1", "token": "wrong"}),
	}
	var all strings.Builder
	for _, r := range replies {
		if strings.HasPrefix(r.Body, "\x1f\x8b") {
			r.Body = fmt.Sprint(unpack(t, strings.NewReader(r.Body)))
		}
		fmt.Fprintln(&all, r, r.Header["Location"], r.Header["Last-Modified"] != nil)
	}
	return changing.ReplaceAllString(all.String(), "…")
}

func TestStrangersLearnNothing(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string]string{
		"spaces":     clubSettings,
		"whole wiki": strings.Replace(clubSettings, `wiki.private = ["club", "board"]`, "wiki.private = true", 1),
	} {
		t.Run(name, func(t *testing.T) {
			if name == "whole wiki" {
				suite.Slow(t)
			}
			t.Parallel()

			empty := emptyClub(t, settings+"bump.questions = []")
			full := emptyClub(t, settings+"bump.questions = []")
			plant(full, "/club")
			if name == "whole wiki" {
				plant(full, "")
			}

			identity := capsuletest.Identity(t)
			for _, path := range addresses("", "/club") {
				got := learn(t, full, full.As(identity), path)
				expect.NoText(t, path+"\n"+got, mark)
				want := learn(t, empty, empty.As(identity), path)
				expect.Equal(t, "what "+path+" gives, with private content and without", got, want)
			}
			expect.NoText(t, full.Get("/robots.txt").Body+full.Get("/do/spaces").Body, "club", "board")
		})
	}
}

func TestMembersSeeWhatStrangersDoNot(t *testing.T) {
	c := emptyClub(t, clubSettings)
	plant(c, "/club")
	reader := c.Post("/do/sign-in", capsuletest.Form{"token": "read"}).Is(303).Cookie()
	for _, path := range []string{
		"/club/", "/club/page/A", "/club/raw/A/1", "/club/history/A", "/club/do/atom",
		"/club/file/f.png", "/club/do/search?q=again", "/do/all/changes", "/do/all/atom",
		"/minutes/", "/minutes/may.gmi", "/minutes/f.png", "/do/search?q=findme",
	} {
		c.Browse(path, reader).Is(200, mark).With("Cache-Control", "private")
	}
	c.Browse("/club/page/Old", reader).Is(303).With("Location", mark).With("Cache-Control", "private")
	c.Browse("/do/spaces", reader).Is(200, "club", "board")
	expect.Text(t, fmt.Sprint(unpack(t, strings.NewReader(c.Browse("/do/data", reader).Body))), "wiki/club/page/"+mark)

	// The page is the same gemtext for both, and must not come from the cache.
	for range 2 {
		c.Browse("/page/A", reader).Is(200, "missing", "/club/file/f.png?v=")
		c.Browse("/page/A").Is(200).Lacks("missing", "?v=")
		guest := c.Post("/open/do/sign-in", capsuletest.Form{"token": "guest"}).Cookie()
		c.Browse("/page/A", guest).Is(200).Lacks("missing", "?v=")
	}
	version := regexp.MustCompile(`/club/file/f.png\?v=[\w-]+`).FindString(c.Browse("/page/A", reader).Body)
	c.Browse(version, reader).Is(200).With("Cache-Control", "private", "max-age")
}

func TestTheCacheKeepsSpacesTokensApart(t *testing.T) {
	c := emptyClub(t, strings.Replace(clubSettings, `board = ["chair"]`, `club = ["chair"]`, 1))
	member := c.Post("/club/do/sign-in", capsuletest.Form{"token": "chair"}).Cookie()
	c.Browse("/page/A", member).Is(200, "missing")
	c.Browse("/page/A").Is(200).Lacks("missing")
}

func TestASpacesTokenOpensOnlyThatSpace(t *testing.T) {
	c := emptyClub(t, clubSettings)
	plant(c, "/club")
	c.Save("/board/page/Budget", "Thin")
	chair := c.Post("/board/do/sign-in", capsuletest.Form{"token": "chair"}).Is(303).Cookie()
	c.Browse("/board/page/Budget", chair).Is(200, "Thin")
	c.Browse("/do/all/changes", chair).Is(200, "Budget").Lacks(mark)
	c.Browse("/club/page/A", chair).Is(403, "Sign in")
	c.Browse("/minutes/", chair).Is(403, "Sign in")
	c.Post("/club/do/edit/A", capsuletest.Form{"token": "chair", "text": "x"}).Is(403, "Wrong token")

	// Wherever it is given, it leads there.
	for _, path := range []string{"/do/sign-in", "/club/do/sign-in/L2NsdWIv"} {
		c.Post(path, capsuletest.Form{"token": "chair"}).Is(303).With("Location", "/board/")
	}
	member := c.As(capsuletest.Identity(t))
	member.Converse("/do/sign-in", "chair").Is(20, "# board")
	member.Put("/page/A", "x").Is(59, "needs a token")
}

func TestAPrivateWikiDoesNotNameItsSpaces(t *testing.T) {
	c := emptyClub(t, strings.Replace(clubSettings, `wiki.private = ["club", "board"]`, "wiki.private = true", 1))
	ways := regexp.MustCompile(`sign-in/[\w-]+|name="form" value="[^"]*"`)
	for _, path := range []string{"/", "/page/A", "/do/sign-in", "/do/sign-out"} {
		there := c.Browse("/board" + path)
		not := c.Browse("/bored" + path)
		expect.Equal(t, path, ways.ReplaceAllString(there.String(), ""), ways.ReplaceAllString(not.String(), ""))
	}
	action := regexp.MustCompile(`action="(/do/sign-in[^"]+)"`).FindStringSubmatch(c.Browse("/board/do/index").Body)[1]
	c.Post(action, capsuletest.Form{"token": "chair"}).Is(303).With("Location", "/board/do/index")
}

func TestAPrivateChangeMovesNoPublicDate(t *testing.T) {
	c := emptyClub(t, clubSettings)
	before := c.Browse("/page/A").Header.Get("Last-Modified")
	expect.Eventually(t, "the next second", func() bool { return c.Browse("/page/A").Header.Get("Date") != before })
	c.Save("/club/page/A", mark)
	c.Browse("/page/A").With("Last-Modified", before)
}

func TestReadersCannotWrite(t *testing.T) {
	listed := capsuletest.Identity(t)
	c := emptyClub(t, clubSettings+fmt.Sprintf("wiki.readers = [%q]", capsuletest.Fingerprint(listed)))
	plant(c, "/club")
	unchanged(t, c)
	cookie := c.Post("/club/do/sign-in", capsuletest.Form{"token": "read"}).Cookie()
	signedIn := c.As(capsuletest.Identity(t))
	signedIn.Converse("/club/page/A", "read").Is(20, mark)
	c.As(listed).Get("/club/page/A").Is(20, mark).Lacks(";edit", "/do/edit", "/do/comment")
	page := c.Browse("/club/page/A", cookie).Is(200).With("Cache-Control", "no-store")
	page.Lacks("/do/edit", "/do/new", "/do/rename", "/do/comment")

	for r := range route.All() {
		if r.Who != route.Editor && r.Who != route.Commenter || r.Form == route.File {
			continue
		}
		path := "/club" + strings.Replace(sample(r), "1234", "ada", 1)
		c.Post(path, capsuletest.Form{"text": "B"}, cookie).Is(403, "needs a token")
		c.Post(path, capsuletest.Form{"text": "B", "token": "read"}).Is(403, "only for reading")
	}
	for _, reader := range []capsuletest.Visitor{signedIn, c.As(listed)} {
		reader.Put("/club/page/A", "x").Is(59, "needs a token")
		reader.Converse("/club/do/comment/A", "read").Is(59, "only for reading")
	}
	c.Put("/club/page/A;token=read", "x").Is(59, "only for reading")
}

func TestFoldersWithinFolders(t *testing.T) {
	const folders = `wiki.static = [{ path = "/", dir = "site", private = true }, { path = "/log", dir = "log" }]`
	c := capsuletest.Start(t, folders, fixture.Files{
		"site/index.gmi": mark, "site/log/b.gmi": mark + " findme", "site/robots.txt": "User-agent: *\nDisallow: /" + mark,
		"log/a.gmi": "findme", "wiki/page/A.gmi": "public",
	})
	c.Get("/").Is(60)
	c.Get("/log/a.gmi").Is(20)
	c.Get("/log/b.gmi").Is(51)
	c.Get("/page/A").Is(20)
	c.Get("/robots.txt").Is(20).Lacks(mark)
	c.Get("/do/search?findme").Is(20, "/log/a.gmi").Lacks(mark, "b.gmi")
	c.Admin().Get("/").Is(20, mark)
}

func TestTheSpeedBumpTellsNothingOfPrivateViews(t *testing.T) {
	c := emptyClub(t, clubSettings+"bump.restrict = 'always'\nbump.requests = 3")
	plant(c, "/club")
	stranger := c.From("127.0.0.2")
	for range 3 {
		stranger.Get("/club/history/A").Is(60)
	}
	stranger.Get("/club/history/A").Is(44)

	identity := capsuletest.Identity(t)
	c.As(identity).Converse("/club/do/sign-in", "read").Is(20)
	reader := c.From("127.0.0.3").As(identity)
	for range 12 {
		reader.Get("/club/history/A").Is(20)
	}
}

func TestSigningInOnTheWebLeadsToThePage(t *testing.T) {
	c := emptyClub(t, clubSettings)
	c.Save("/club/page/Caf%C3%A9%20nights", mark)
	action := regexp.MustCompile(`<form method="post" action="([^"]+)"`)
	for asked, want := range map[string]string{
		"/club/page/Caf%C3%A9%20nights":                  "/club/page/Caf%C3%A9%20nights",
		"/club/do/search?q=two+words":                    "/club/do/search?two%20words",
		"/minutes/":                                      "/minutes/",
		"/club/do/search?q=" + strings.Repeat("x", 2000): "/club/",
	} {
		form := c.Browse(asked).Is(403, "Sign in", `type="password"`).With("Cache-Control", "private", "no-store")
		to := action.FindStringSubmatch(form.Body)[1]
		c.Post(to, capsuletest.Form{"token": "guess"}).Is(403, "Wrong token", `action="`+to+`"`)
		done := c.Post(to, capsuletest.Form{"token": "read"}).Is(303)
		expect.Equal(t, "the way back", done.Header.Get("Location"), want)
		c.Browse(want, done.Cookie()).Is(200, "Signed in")
	}

	// Before a host, these hold //, http:// and /\.
	for _, elsewhere := range []string{"Ly9leGFtcGxlLm9yZw", "aHR0cDovL2V4YW1wbGUub3Jn", "L1xleGFtcGxlLm9yZw"} {
		location := c.Post("/club/do/sign-in/"+elsewhere, capsuletest.Form{"token": "read"}).Is(303).Header.Get("Location")
		expect.Equal(t, location+" stays here", regexp.MustCompile(`^/[^/\\]`).MatchString(location), true)
	}
}

func TestATextOutlivesItsSession(t *testing.T) {
	c := emptyClub(t, clubSettings)
	again := c.Post("/club/do/edit/A", capsuletest.Form{"text": "My essay"})
	again.Is(403, "not signed in", "My essay", `name="token"`, " checked")
	c.Post("/club/do/edit/A", capsuletest.Form{"text": "My essay", "token": capsuletest.Token}).Is(303)
}

func TestACertificateIsKnownUntilItsTokenIsRemoved(t *testing.T) {
	c := emptyClub(t, clubSettings)
	c.Save("/club/page/A", mark)
	identity := capsuletest.Identity(t)
	c.Get("/club/page/A").Is(60)
	c.As(capsuletest.IdentityOf(t, nil, time.Now().Add(-2*time.Hour), time.Now().Add(-time.Hour))).Get("/club/page/A").Is(62)
	c.As(identity).Converse("/club/page/A", "guess").Is(11, "Wrong token")
	c.As(identity).Converse("/club/page/A", "guess", "ada-token").Is(20, mark)
	expect.NoText(t, c.Read("state/members.json")+c.Log.String(), "ada-token")

	c.Restart()
	c.As(identity).Converse("/club/do/add/A", "A line").Is(20, "A line")
	c.As(identity).Put("/page/B", "By Titan").Is(30)
	c.As(identity).Get("/club/history/A").Is(20, "by ada")
	c.As(capsuletest.Identity(t)).Converse("/club/page/A").Is(11)

	c.Reconfigure(strings.Replace(clubSettings, "ada-token", "another", 1))
	c.As(identity).Converse("/club/page/A").Is(11)
	c.Reconfigure(clubSettings)
	c.As(identity).Converse("/club/page/A", "read").Is(20, mark)

	signOut := c.As(identity).Get("/").Links("Sign out")
	c.As(identity).Converse(signOut[0], "yes").Is(20, "Sign in")
	c.As(identity).Converse("/club/page/A").Is(11)
}

func TestNoLinkSignsACertificateIn(t *testing.T) {
	c := emptyClub(t, clubSettings)
	theirs, _ := c.As(capsuletest.Identity(t)).Follow("/club/do/sign-in")
	visitor := c.As(capsuletest.Identity(t))
	for _, link := range []string{"/club/?read", "/club/do/sign-in?read", theirs + "?read", "/do/add/A?ada-token"} {
		visitor.Follow(link)
		visitor.Converse("/club/").Is(11)
	}
	visitor.Converse("/club/do/sign-in", "read").Is(20)
}

func TestAnEditorWithACertificateGivesTheTokenOnce(t *testing.T) {
	c := walked(t, "")
	editor := c.As(capsuletest.Identity(t))
	editor.Converse("/do/add/A", capsuletest.Token, "First").Is(20, "First")
	editor.Converse("/do/add/A", "Second").Is(20, "Second")

	// A script goes on giving it.
	editor.Converse("/do/add/A", capsuletest.Token, "Third").Is(20, "Third").Lacks(capsuletest.Token)
	editor.Converse("/do/comment/A?"+capsuletest.Token, "Fourth").Is(20, "Fourth").Lacks(capsuletest.Token)
	editor.Converse("/do/revert/A/1", capsuletest.Token).Is(20, "one")
}

func TestADamagedListOfCertificatesIsSetAside(t *testing.T) {
	c := emptyClub(t, clubSettings)
	c.Write("state/members.json", "{")
	c.Restart()
	expect.Text(t, c.Log.String(), "members.json", "damaged")
	c.As(capsuletest.Identity(t)).Converse("/club/", "read").Is(20)

	// Nobody is let in on a promise that the disk does not keep.
	expect.NoError(t, os.MkdirAll(c.Path("state/members.json.tmp/full"), 0o700))
	late := c.As(capsuletest.Identity(t))
	late.Converse("/club/", "read").Is(40)
	late.Converse("/club/").Is(11)
}

func TestWithoutTokensOnlyListedCertificatesRead(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.tokens = []\nwiki.private = true", nil)
	stranger := capsuletest.Identity(t)
	c.Get("/").Is(60)
	c.As(stranger).Get("/").Is(61, capsuletest.Fingerprint(stranger))
	c.Browse("/").Is(403, "only over Gemini")
	visitor := c.From("127.0.0.2")
	visitor.Browse(route.StylePath, "Sec-Fetch-Dest: style").Is(200)
	visitor.Browse("/favicon.ico", "Sec-Fetch-Dest: image").Is(200)
	expect.Eventually(t, "a stranger is blocked", func() bool { return visitor.Get("/").Status == 44 })
	visitor.Get(route.AskPath).Is(10)
	c.Get("/robots.txt").Exactly("User-agent: *\nDisallow: /\n")
	c.Admin().Get("/").Is(20)
}
