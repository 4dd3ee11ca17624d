package main

import (
	"crypto/md5"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"daphnis/admin/cli"
)

var (
	//go:embed debian/daphnis.service
	unit string
	//go:embed debian/postinst
	postinst string
	//go:embed debian/prerm
	prerm string
	//go:embed debian/postrm
	postrm string
	//go:embed debian/lintian-overrides
	lintianOverrides string
)

// The project has no public address; debian/lintian-overrides says so too.
const maintainer = "The Daphnis project <daphnis@localhost>"

// control follows deb-control(5).
const control = `Package: daphnis
Version: %s
Architecture: %s
Maintainer: %s
Installed-Size: %d
Depends: passwd, init-system-helpers (>= 1.61)
Section: net
Priority: optional
Description: Gemini wiki server that defends itself against crawlers
 Daphnis serves one wiki to Gemini clients and to web browsers, with history,
 diffs, search and feeds. It keeps every page as a plain file.
 .
 Its built-in speed bump stops crawlers and leaves people alone. It can also
 guard other web programs on the same machine, such as cgit or DokuWiki.
`

// changelog follows deb-changelog(5). The notes for each version are in the manual.
const changelog = `daphnis (%s) unstable; urgency=medium

  * /usr/share/doc/daphnis/docs/upgrading.md says what has changed for an
    operator in each version, and what to do when upgrading.

 -- %s  %s
`

const aboutLibraries = `
The program includes Go's standard library and other modules. Their copyrights
and licences are in /usr/share/doc/daphnis/NOTICES.
`

func (t target) packageName() string { return fmt.Sprintf("daphnis_%s_%s.deb", cli.Version, t.debian) }

func (t target) debianPackage(scratch string, program []byte, docs files) (file, error) {
	installed := installedFiles(program, docs)
	err := slices.Concat(installed, t.controlFiles(installed)).write(scratch)
	if err != nil {
		return file{}, err
	}
	_, err = run(nil, "chmod", "-R", "go=u-w", scratch) // whatever the umask
	if err != nil {
		return file{}, err
	}

	path := filepath.Join(filepath.Dir(scratch), t.packageName())
	_, err = run(nil, "dpkg-deb", "--root-owner-group", "-Zxz", "--build", scratch, path)
	if err != nil {
		return file{}, err
	}
	data, err := os.ReadFile(path)
	return file{t.packageName(), data, 0o644}, err
}

// installedFiles returns what the package puts on the system.
func installedFiles(program []byte, docs files) files {
	changes := fmt.Appendf(nil, changelog, cli.Version, maintainer, time.Now().Format(time.RFC1123Z))
	docs = slices.Concat(docs, files{{"changelog.gz", gzipped(changes), 0o644}})

	licence := &docs[slices.IndexFunc(docs, func(f file) bool { return f.name == "LICENSE" })]
	licence.name = "copyright"
	licence.data = slices.Concat(licence.data, []byte(aboutLibraries))

	return append(docs.under("usr/share/doc/daphnis"),
		file{"usr/bin/daphnis", program, 0o755},
		file{"usr/lib/systemd/system/daphnis.service", []byte(unit), 0o644},
		file{"usr/share/man/man1/daphnis.1.gz", gzipped(manualPage()), 0o644},
		file{"usr/share/lintian/overrides/daphnis", []byte(lintianOverrides), 0o644},
	)
}

// controlFiles returns what tells dpkg about the installed files.
func (t target) controlFiles(installed files) files {
	var sums []byte // as in deb-md5sums(5)
	var kibibytes int
	for _, f := range installed {
		sums = fmt.Appendf(sums, "%x  %s\n", md5.Sum(f.data), f.name)
		kibibytes += (len(f.data) + 1023) / 1024
	}
	return files{
		{"control", fmt.Appendf(nil, control, cli.Version, t.debian, maintainer, kibibytes), 0o644},
		{"md5sums", sums, 0o644},
		{"postinst", []byte(postinst), 0o755},
		{"prerm", []byte(prerm), 0o755},
		{"postrm", []byte(postrm), 0o755},
	}.under("DEBIAN")
}
