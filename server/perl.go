package server

import (
	"io"
	"os"
	"path/filepath"
	"regexp"

	"daphnis/server/config"
)

// maxPerl is how much of each of Phoebe's config files is read.
const maxPerl = 1 << 20

// checkPerl reads Phoebe's config as text. It may hold secrets, so only names of extensions are repeated.
func (f *Findings) checkPerl(c *config.Config) {
	files := []string{filepath.Join(c.Wiki.Dir, "config")}
	more, _ := os.ReadDir(filepath.Join(c.Wiki.Dir, "conf.d")) // most wikis have none
	for _, entry := range more {
		files = append(files, filepath.Join(c.Wiki.Dir, "conf.d", entry.Name()))
	}
	remarks := regexp.MustCompile(`(?ms)^=\w.*?(^=cut|\z)|(^|\s)#[^\n]*`)
	extension := regexp.MustCompile(`\b(?:use|require)\s+App::Phoebe::(\w+)`)
	code := regexp.MustCompile(`\bsub\s+\w+|\b(?:push|unshift)\W+@(?:extensions|main_menu|footer|request_handlers)`)
	for _, file := range files {
		text := remarks.ReplaceAll(readStart(file), nil)
		for _, m := range extension.FindAllSubmatch(text, -1) {
			if advice := adviceOnExtension(string(m[1]), c); advice != "" {
				f.warn("%q uses Phoebe's extension %s, %s", file, m[1], advice)
			}
		}
		if code.Match(text) {
			f.warn("%q holds Perl code of its own, which is not run", file)
		}
	}
}

func readStart(file string) []byte {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(file)
	if err != nil {
		return nil
	}
	defer f.Close()
	data, _ := io.ReadAll(io.LimitReader(f, maxPerl))
	return data
}

// adviceOnExtension returns "" where the settings do what the extension did.
func adviceOnExtension(name string, c *config.Config) string {
	unless := func(done bool, advice string) string {
		if done {
			return ""
		}
		return advice
	}
	switch name {
	case "Comments", "SpeedBump", "PageHeadings", "Favicon", "Css":
		return ""
	case "Web", "WebEdit", "WebComments":
		return unless(isWebOn(c), "but the web is off; set web.listen")
	case "StaticFiles", "WebStaticFiles":
		return unless(len(c.Wiki.Static) > 0,
			`but no folder is served; add each to wiki.static, like { path = "/do/static/NAME", dir = "FOLDER" }`)
	case "RegisteredEditorsOnly":
		return unless(len(c.Wiki.Tokens)+len(c.Wiki.NamedTokens)+len(c.Wiki.SpaceTokens) == 0,
			"but here a token alone is enough to edit; "+
				"to keep the wiki locked, list the certificates in wiki.editors and set wiki.tokens = []")
	}
	return "which Daphnis lacks; what it served or did is gone"
}
