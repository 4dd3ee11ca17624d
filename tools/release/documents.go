package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"daphnis/admin/cli"
)

// documents returns what goes with the program.
func (t target) documents() (docs files, err error) {
	manual, _ := filepath.Glob("docs/*")                                                    // fails only for a bad pattern
	linked := []string{"capsule-example/config.toml", "internal/server/guard/presets.toml"} // from the manual
	for _, name := range slices.Concat(manual, linked, []string{"README.md", "LICENSE"}) {
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		docs = append(docs, file{filepath.ToSlash(name), data, 0o644})
	}
	notices, err := t.notices()
	return append(docs, file{"NOTICES", notices, 0o644}), err
}

// notices collects the licences of Go and of every module in the program, as they require.
func (t target) notices() (text []byte, err error) {
	list, err := t.goCommand("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", ".")
	if err != nil {
		return nil, err
	}
	text = []byte("Go's standard library is under the same licence as golang.org/x/text, below.\n\n")
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(list)))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		licence, err := licenceIn(dir)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", module, err)
		}
		text = fmt.Appendf(text, "== %s\n\n%s\n", module, licence)
	}
	return text, nil
}

func licenceIn(dir string) (text []byte, err error) {
	entries, err := os.ReadDir(dir)
	isLicence := regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)
	for _, entry := range entries {
		if isLicence.MatchString(entry.Name()) {
			part, readErr := os.ReadFile(filepath.Join(dir, entry.Name()))
			text = append(append(text, part...), '\n')
			err = errors.Join(err, readErr)
		}
	}
	if text == nil && err == nil {
		err = errors.New("it has no licence file")
	}
	return text, err
}

func help(args ...string) string {
	var text strings.Builder
	cli.Main(append([]string{"daphnis", "help"}, args...), cli.Env{Stdout: &text, Stderr: &text})
	return text.String()
}

// manualPage is made from the commands' own help, so that the two agree.
func manualPage() []byte {
	page := fmt.Appendf(nil, `.TH DAPHNIS 1 "" "daphnis %s"
.SH NAME
daphnis \- a Gemini wiki that defends itself against crawlers
.SH SYNOPSIS
.B daphnis
.IR command " [" arguments ]
.SH DESCRIPTION
Daphnis serves a wiki to Gemini clients and to web browsers, and keeps crawlers out.
It serves a
.IR capsule ,
which is a folder with a config file, the pages and the keys.
Below, DIR is that folder.
.SH COMMANDS
`, cli.Version)
	roff := strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n", "\n\\&")
	for _, command := range regexp.MustCompile(`(?m)^  (\w+) {2,}\w`).FindAllStringSubmatch(help(), -1) {
		page = fmt.Appendf(page, ".SS %s\n.nf\n%s\n.fi\n", command[1], roff.Replace(strings.TrimSpace(help(command[1]))))
	}
	return append(page, `.SH FILES
.TP
.IB DIR /config.toml
The settings, which settings.md in the manual explains. Saving the file applies it.
.TP
.IB DIR /wiki/
Pages, revisions, uploads and the change log.
.TP
.IB DIR /state/
Keys, the admin's certificate and saved blocks.
.TP
.B /var/lib/daphnis
The capsule that daphnis.service serves.
.SH EXIT STATUS
0 on success, 1 on failure, 2 for wrong usage.
.SH SEE ALSO
The manual in /usr/share/doc/daphnis/docs; tutorial.md comes first.
`...)
}
