package wiki_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
	"daphnis/server"
)

const listedAtRoot = capsuletest.WebOn + "wiki.static = [{path = '/', dir = 'old', listing = true}]\n"

// checked returns the warnings of `daphnis check`.
func checked(t *testing.T, c *capsuletest.Capsule) string {
	t.Helper()
	found := server.Check(c.Server.Config())
	expect.NoError(t, errors.Join(found.Problems...))
	return strings.Join(found.Warnings, "\n")
}

func privateKey(t *testing.T) string {
	dir := t.TempDir()
	expect.NoError(t, certs.PairAt(filepath.Join(dir, "a")).CreateIdentity("a"))
	return fixture.ReadFiles(t, dir)["a.key"]
}

func absentAtBothDoors(c *capsuletest.Capsule, paths ...string) {
	c.T.Helper()
	for _, path := range paths {
		c.Get(path).Is(51)
		c.Browse(path).Is(404)
	}
}

func TestKeysProgramsAndZonesAreWithheld(t *testing.T) {
	const script = "#!/bin/sh\n# SECRET\nprintf '20 text/gemini\\r\\n'\n"
	key := privateKey(t)
	c := capsuletest.Start(t, listedAtRoot, fixture.Files{
		"old/a/key.pem": key, "old/a/backup.txt": key, "old/a/setup.gmi": "SECRET\n```\n" + key, "old/a/host.KEY~": "SECRET",
		"old/a/cgi-bin/guestbook": script, "old/a/cgi-bin/data/entries.gmi": "SECRET", "old/a/CGI/index.gmi": script,
		"old/a/count.cgi": script, "old/a/hello": script, "old/a/run.gmi": "#!/bin/sh\n# SECRET",
		"old/.molly":             "DefaultLang = 'en'\n[CertificateZones]\n'^/a/private/' = ['00']\n'diary\\.gmi$' = []\n",
		"old/a/private/plan.gmi": "SECRET", "old/a/diary.gmi": "SECRET",
		"old/a/.meta": "key.pem: text/plain\nshown.cgi: text/plain\n*.cgi~: text/plain\n", "old/a/count.cgi~": script,

		"old/a/open.gmi": "No SECRE T", "old/a/shown.cgi": "#!/bin/sh", "old/a/install.sh": "#!/bin/sh\nmake\n",
		"old/a/public.key": "-----BEGIN PGP PUBLIC KEY BLOCK-----\n", "old/a/privateer.gmi": "",
	})
	for _, name := range []string{"hello", "run.gmi", "install.sh", "open.gmi"} {
		expect.NoError(t, os.Chmod(c.Path("old/a/"+name), 0o755))
	}
	for link, target := range map[string]string{"door": "private", "plan.gmi": "private/plan.gmi", "book": "cgi-bin/guestbook"} {
		expect.NoError(t, os.Symlink(target, c.Path("old/a/"+link)))
	}
	c.Restart()

	report := checked(t, c)
	for name, why := range map[string]string{
		"key.pem": "it holds a private key", "backup.txt": "it holds a private key", "setup.gmi": "it holds a private key",
		"host.KEY~": "it is named like a private key",
		"cgi-bin":   "it is a folder of programs", "CGI": "it is a folder of programs", "book": "it is a folder of programs",
		"count.cgi": "it is a program", "count.cgi~": "it is a program", "hello": "it is a program", "run.gmi": "it is a program",
		"private": "it is in the certificate zone", "diary.gmi": "it is in the certificate zone",
		"door": "it is in the certificate zone", "plan.gmi": "it is in the certificate zone",
	} {
		absentAtBothDoors(c, "/a/"+name, "/a/"+name+"/")
		expect.Text(t, report, name+`" is withheld: `+why)
		expect.Text(t, c.Log.String(), name+`\" is withheld: `+why)
	}
	absentAtBothDoors(c, "/a/cgi-bin/guestbook", "/a/cgi-bin/data/entries.gmi", "/a/private/plan.gmi",
		"/a/door/plan.gmi", "/a//%70rivate/plan.gmi")
	expect.Text(t, report, `install.sh" is an executable script`)
	expect.NoText(t, report+c.Log.String(), "SECRET", "withholds nothing")

	served := c.Get("/a/").Is(20).Links("")
	expect.Equal(t, "the listing", strings.Join(served, " "),
		"/a/install.sh /a/open.gmi /a/privateer.gmi /a/public.key /a/shown.cgi")
	for _, path := range served {
		c.Get(path).Is(20)
	}
	c.Get("/do/search?SECRE").Is(20, "/a/open.gmi").Lacks("SECRET", "plan", "diary", "setup", "entries")
	c.Get("/do/search?diary").Is(20).Lacks("diary.gmi")
	copied := export(t, c) // which looks for SECRET
	expect.NoText(t, fmt.Sprint(copied), "PRIVATE KEY", "key.pem")
	expect.Text(t, copied["a/install.sh"], "make")
}

func TestWhatBecomesPrivateIsWithheldAtOnce(t *testing.T) {
	c := capsuletest.Start(t, listedAtRoot, fixture.Files{"old/a/plan.gmi": "The SECRET", "old/b/note.txt": "a"})
	c.Get("/do/search?The").Is(20, "SECRET")
	c.Get("/b/").Is(20, "note.txt")
	c.Write("old/a/.molly", "[CertificateZones]\n'.*' = ['00']")
	c.Write("old/b/note.txt", privateKey(t))
	absentAtBothDoors(c, "/a/plan.gmi", "/b/note.txt")
	c.Get("/do/search?The").Is(20).Lacks("SECRET")
	c.Get("/b/").Is(20).Lacks("note.txt")

	c.Get("/a/").Is(51)
	c.Write("old/c/.molly", "[CertificateZones]\n'^/c/plan' = []")
	c.Write("old/c/plan.gmi", "SECRET")
	expect.NoError(t, os.Symlink("../c", c.Path("old/b/same")))
	c.Get("/b/same/").Is(20).Lacks("plan")
	absentAtBothDoors(c, "/b/same/plan.gmi")
}

func TestCertificateZonesWhereverTheFolderIsMounted(t *testing.T) {
	zone := func(pattern string) string { return "[CertificateZones]\n'" + pattern + "' = ['00']\n" }
	for _, c := range []struct{ mount, dir, molly, settings, private string }{
		{"/", "old", "old/log/inner", zone("^/log/inner/"), "/log/inner/a.gmi"},
		{"/", "old", "old/log/inner", zone("/"), "/log/inner/a.gmi"},
		{"/", "old", "old", zone("^/~log/inner"), "/log/inner/a.gmi"},
		{"/", "old", "old", "certificatezones = { 'INNER' = [] }", "/log/inner/a.gmi"},
		{"/moved", "old", "old", zone("^/log/inner/"), "/moved/log/inner/a.gmi"},
		{"/~ada", "old", "old", zone("^/~ada/log/inner/"), "/~ada/log/inner/a.gmi"},
		{"/", "old/log", "old", zone("^/log/inner/"), "/inner/a.gmi"},
		{"/", "old/log", "old/log", zone("^/~old/inner/"), "/inner/a.gmi"},
		// What cannot be understood may be a zone.
		{"/", "old", "old/log/inner", zone("("), "/log/inner/a.gmi"},
		{"/", "old", "old/log/inner", "[CertificateZones]\n^/log/ = 00", "/log/inner/a.gmi"},
		{"/", "old", "old/log/inner", "[MimeOverrides]\nCertificateZones = { a = [] }", "/log/inner/a.gmi"},
	} {
		capsule := capsuletest.Start(t, fmt.Sprintf("wiki.static = [{path = %q, dir = %q}]", c.mount, c.dir), fixture.Files{
			c.molly + "/.molly": c.settings, "old/log/inner/a.gmi": "SECRET", "old/log/a.gmi": "open",
		})
		capsule.Get(c.private).Is(51)
		capsule.Get(strings.Replace(c.private, "/inner", "", 1)).Is(20, "open")
		expect.Text(t, checked(t, capsule), `inner" is withheld`, ".molly")
	}

	c := capsuletest.Start(t, listedAtRoot, fixture.Files{
		"old/.molly": zone("^/caf\u00e9/") + "'^/elsewhere/' = []", "old/cafe\u0301/a.gmi": "SECRET", "old/b/café/a.gmi": "open",
		"old/b/.molly": "not TOML, and no zones",
	})
	absentAtBothDoors(c, "/caf%C3%A9/a.gmi", "/cafe%CC%81/a.gmi")
	c.Get("/b/caf%C3%A9/a.gmi").Is(20)
	expect.Text(t, checked(t, c), `zone "^/elsewhere/", which withholds nothing`)
}

func TestKeysOfOtherPrograms(t *testing.T) {
	for program, commands := range map[string][]string{
		"openssl": {
			"req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout private1 -out public1",
			"pkcs12 -export -inkey private1 -in public1 -passout pass:a -out private2",
			"pkcs8 -topk8 -in private1 -passout pass:a -out private3",
			"pkcs8 -topk8 -in private1 -passout pass:a -outform DER -out private4",
			"pkcs8 -topk8 -in private1 -passout pass:a -outform DER -v1 PBE-SHA1-3DES -out private5",
			"ecparam -genkey -name secp256k1 -noout -outform DER -out private6",
			"pkey -in private1 -text -noout -out private7",
			"genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -out private8",
			"pkey -in private8 -text -noout -out private9",
			"pkey -inform DER -in private6 -text -noout -out private10",
			"base64 -A -in private1 -out private11",
			"base64 -in private2 -out private12",
			"pkey -in private8 -text_pub -noout -out public4",
			"base64 -A -in public1 -out public5",
			"pkey -in private1 -pubout -outform DER -out public2.key",
			"x509 -in public1 -outform DER -out public3",
		},
		"ssh-keygen": {"-q -t ed25519 -N password -a 1 -f private1"},
	} {
		t.Run(program, func(t *testing.T) {
			path := suite.Program(t, program)
			c := capsuletest.Start(t, listedAtRoot, fixture.Files{"old/public": ""})
			for _, args := range commands {
				cmd := exec.CommandContext(t.Context(), path, strings.Fields(args)...)
				cmd.Dir = c.Path("old")
				expect.NoError(t, cmd.Run())
			}
			for name := range fixture.ReadFiles(t, c.Path("old")) {
				public := strings.Contains(name, "pub")
				expect.Equal(t, name+" is served", c.Get("/"+name).Status == 20, public)
			}
		})
	}
}

func TestCheckNamesPrivateFilesAndDeadEnds(t *testing.T) {
	settings := "wiki.static = [{path = '/', dir = 'old'}]\nwiki.redirects = [{from = '/moved/*', to = '/'}]"
	c := capsuletest.Start(t, settings, fixture.Files{
		"old/index.gmi": "=> log\n=> gemini://localhost/two%20words/\n=> listed/\n" +
			"=> indexed/\n=> closed/\n=> moved/\n=> //other.test/unlinked/",
		"old/log/a.gmi": "", "old/two words/a": "", "old/indexed/index.gmi": "",
		"old/closed/.meta": "index.gmi: 52 Closed", "old/moved/a": "",
		"old/listed/.directory-listing-ok": "", "old/listed/below/a": "", "old/unlinked/a": "",
		"old/pics/a": "", "wiki/page/A.gmi": "=> /pics/", "old/draft.gmi": "", "old/mine/a": "",
	})
	expect.NoError(t, filepath.Walk(c.Path("old"), func(path string, _ os.FileInfo, _ error) error {
		return os.Chmod(path, 0o755)
	}))
	expect.NoError(t, os.Chmod(c.Path("old/draft.gmi"), 0o640))
	expect.NoError(t, os.Chmod(c.Path("old/mine"), 0o700))
	report := checked(t, c)
	expect.Text(t, report,
		`draft.gmi" is served, although other users may not read it`, `mine" is served, although`,
		`below" has no index.gmi, so the link to it from "/listed/"`, `log" has no index.gmi, so the link to it from "/"`,
		`pics" has no index.gmi, so the link to it from "/page/A"`, `two words" has no index.gmi`)
	expect.Equal(t, "warnings in "+report, strings.Count(report, "\n")+1, 6)
}
