package wiki_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const token = ";token=" + capsuletest.Token

func TestUploadsAsRealClientsSendThem(t *testing.T) {
	c := capsuletest.Start(t, `wiki.tokens = ["a b+50%25"]`, nil)
	for client, line := range map[string]string{
		"Lagrange": c.Host() + "/page/Two%20words;mime=text/plain; charset=utf-8;size=%d;token=a%20b%2B50%2525",
		"gmid":     "localhost/Two words;size=%d;token=a b+50%25",
		"Phoebe":   c.Host() + "/raw/Two%20words;size=%d;mime=text/gemini;token=a b+50%25",
	} {
		r := c.Send("titan://" + strings.Replace(line, "%d", fmt.Sprint(len(client)), 1) + "\r\n" + client)
		expect.Equal(t, client, r.Is(30).Meta, "gemini://"+c.Host()+"/page/Two%20words")
		expect.Equal(t, "on disk at once", c.Read("wiki/page/Two words.gmi"), client)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	c := capsuletest.Start(t, "wiki.max_page_size = 10\nwiki.max_file_size = 20\nwiki.mime_types = ['image', 'audio/ogg']", nil)
	huge := strings.Repeat("x", 20<<20) // written whole before the reply is read, as Phoebe's client does
	for _, u := range [][3]string{
		{"/page/A;token=wrong", huge, "Wrong token"},
		{"/page/A;token=", "x", "needs a token"},
		{"/page/A" + token, huge, "the limit is 10 bytes"},
		{"/file/a;mime=image/png" + token, huge, "the limit is 20 bytes"},
		{"/file/a;mime=audio/flac" + token, "x", "audio/flac is not allowed"},
		{"/file/a;mime=image/a%0D%0Ab" + token, "x", "not allowed"},
		{"/file/.htaccess;mime=image/png" + token, "x", "cannot start with a dot"},
		{"/page/A" + token, "\x89PNG\x00", "not text"},
		{"/page/A" + token, "a\ncaf\xe9", "Line 2 is not UTF-8"},
		{"/page/a%2Fb" + token, "x", "slash"},
		{"/page/a%3Bb" + token, "x", "semicolon"},
		{"/page/a%0Ab" + token, "x", "control characters"},
		{"/page/a%1Fb" + token, "x", "control characters"},
		{"/page/%20a" + token, "x", "start or end with a space"},
		{"/page/" + token, "x", "is empty"},
		{"/page/" + strings.Repeat("é", 126) + token, "x", "longer than 251 bytes"},
	} {
		c.Put(u[0], u[1]).Is(59, u[2])
	}
	c.Get("/do/changes").Is(20, "no changes")
}

func TestNamesInAnyLanguageAndPunctuation(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	for _, name := range []string{
		"日本語 🪐", "שלום", "می\u200cخواهم",
		`C++ & "100%"? #1 <b> \ [x]`, "%41", ".hidden", "...", "=> x", "```",
		"do", "2", "a.gmi", strings.Repeat("x", 251),
	} {
		c.Save("/page/"+urlpath.Escape(name), "one", "two")
		c.Get(c.Get("/do/index").Links(name)[0]).Is(20, "# "+name+"\ntwo")
		c.Get(c.Get("/history/" + urlpath.Escape(name)).Links("Differences")[0]).Is(20, "｢one｣")
		expect.Equal(t, name, c.Read("wiki/page/"+name+".gmi"), "two")
	}
	crawl(t, c)
}

func TestRawIsWhatWasUploaded(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	for _, text := range []string{"no newline", "\ufeffBOM\r\nCRLF\r\n", "# A\n\n\n", " ", "cafe\u0301\t\x1b[1m", "```open"} {
		c.Save("/page/A", text)
		c.Get("/raw/A").Exactly(text)
	}
	c.Get("/page/A").Is(20, "```open\n```\n", "=> /history/A")
}

func TestShortBodyStoresNothing(t *testing.T) {
	c := capsuletest.Start(t, "wiki.mime_types = ['image']", nil)
	for _, path := range []string{"/page/A", "/file/a;mime=image/png"} {
		conn := c.Dial()
		_, err := io.WriteString(conn, strings.TrimSuffix(c.Upload(path+token, "whole"), "le"))
		expect.NoError(t, err)
		expect.NoError(t, conn.CloseWrite())
		reply, _ := io.ReadAll(conn)
		expect.Text(t, string(reply), "59 ", "shorter than its size")
	}
	c.Get("/do/changes").Is(20, "no changes")
}

func TestWhoMayEdit(t *testing.T) {
	editor := capsuletest.Identity(t)
	settings := fmt.Sprintf("wiki.tokens = []\nwiki.editors = [%q]\n", capsuletest.Fingerprint(editor))
	settings += "wiki.spaces = ['a', 'b']\nwiki.space_tokens = {a = 'for a'}"
	c := capsuletest.Start(t, settings, nil)
	edit := func(v capsuletest.Visitor, path string) capsuletest.Reply {
		return v.Send("titan://" + c.Host() + path + ";edit\r\n")
	}
	edit(c.Visitor, "/page/A").Is(60)
	c.Put("/page/A;token=hello", "x").Is(60)
	c.As(capsuletest.Identity(t)).Put("/page/A", "x").Is(61)
	edit(c.As(editor), "/page/A").Exactly("")
	c.As(editor).Put("/page/A", "source").Is(30)
	edit(c.Admin(), "/page/A").Exactly("source")

	edit(c.Visitor, "/a/page/A").Exactly("")
	c.Put("/a/A;token=for%20a", "x").Is(30, "/a/page/A")
	c.Put("/b/A;token=for%20a", "x").Is(60)
	c.Put("/A;token=for%20a", "x").Is(60)
	c.As(editor).Put("/a/A", "y").Is(30)
}

func TestPageUploadedAsItWasShown(t *testing.T) {
	c := capsuletest.Start(t, "wiki.footer = '=> mailto:me Mail'", nil)
	for _, text := range []string{"old text\n", "# A\nold text\n", "# Own title\n\nold text\n\n"} {
		c.Save("/page/A", text)
		c.Save("/page/A", strings.Replace(c.Get("/page/A").Body, "old", "new", 1))
		c.Get("/raw/A").Exactly(strings.Replace(text, "old", "new", 1))
	}
	c.Save("/page/B", "unchanged")
	c.Save("/page/B", c.Get("/page/B").Body)
	c.Get("/raw/B/2").Is(51)
}

func TestDeleteUndeleteAndRevert(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Save("/page/A", "one", "two", "")
	c.Put("/page/A"+token, "").Is(51)
	c.Get("/page/A").Is(51, "/do/undelete/A")
	c.Converse("/do/undelete/A").Is(11)
	c.Converse("/do/undelete/A", "wrong").Is(59, "Wrong token")
	c.Converse("/do/undelete/A", capsuletest.Token).Is(20, "# A\ntwo")
	c.Get("/raw/A/3").Exactly("two")

	c.Admin().Converse("/do/revert/A/1?yes").Is(10, "Revert “A” to revision 1?")
	c.Admin().Converse("/do/revert/A/1", "no").Is(20, "# History of A")
	c.Get("/raw/A").Exactly("two")
	c.Admin().Converse("/do/revert/A/1", "yes").Is(20)
	c.Get("/raw/A/4").Exactly("one")
}

func TestFilesAreKeptWhenReplacedOrDeleted(t *testing.T) {
	c := capsuletest.Start(t, "wiki.mime_types = ['image']", nil)
	large := strings.Repeat("\x00\xff", 2<<20)
	c.Put("/file/a b;mime=image/png"+token, large).Is(30, "/file/a%20b")
	c.Save("/a b;mime=image/gif", "gif")
	c.Get("/file/a b").Is(20, "image/gif\ngif")
	c.Converse("/do/restore/a b", capsuletest.Token).Is(20)
	c.Save("/file/a b", "")
	c.Get("/file/a b").Is(51)
	c.Converse(c.Get("/do/changes").Links("a b (deleted file)")[0], capsuletest.Token).Is(20)
	expect.Equal(t, "the file is back", c.Get("/file/a b").Is(20, "image/png").Body == large, true)
}

func TestComments(t *testing.T) {
	c := capsuletest.Start(t, "", fixture.Files{"wiki/page/A.gmi": "a", "wiki/page/B.gmi": "b"})
	c.Converse("/do/comment/Not yet", capsuletest.Token, "Do write it").Is(20, "🗨 Do write it")
	c.Get("/do/comment/A").Is(11)
	c.Get("/do/comment/A?wrong").Is(59)
	next := c.Get("/do/comment/A?" + capsuletest.Token).Is(30).Lacks(capsuletest.Token).Meta
	c.Get(next).Is(10)
	c.Converse(strings.Replace(next, "/A/", "/B/", 1) + "?x").Is(11)
	c.Get(next+"?Nice%0A=> /evil").Is(30, "/page/Comments%20on%20A")

	c.Reconfigure("wiki.comments = 'open'")
	c.Converse("/do/comment/Comments on A", "1+1").Is(20, "🗨 1+1")
	c.Converse("/do/comment/A", "1+1").Is(59, "there already")
	c.Converse("/do/comment/A", " ").Is(59, "is empty")
	c.Get("/raw/Comments on A").Exactly("🗨 Nice => /evil\n\n🗨 1+1\n")
	c.Get("/page/A").Is(20, "=> /page/Comments%20on%20A Comments")

	c.Reconfigure("wiki.comments = 'off'")
	c.Get("/do/comment/A?x").Is(51)
}

func TestWikiThatCannotBeWrittenIsStillRead(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Save("/page/A", "one")
	c.Write("wiki/keep", "a file where a folder belongs, which stops root too")
	c.Put("/page/A"+token, "two").Is(40, "Not saved, because the wiki cannot be written").Lacks(c.Dir)
	c.Get("/raw/A").Exactly("one")
	expect.NoError(t, os.Remove(c.Path("wiki/keep")))
	c.Save("/page/A", "two")
	c.Get("/history/A").Is(20, "A (current)", "/diff/A/1/2", "A, 1st version")
}
