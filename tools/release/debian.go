package main

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"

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
)

// control follows deb-control(5).
const control = `Package: daphnis
Version: %s
Architecture: %s
Maintainer: The Daphnis project <daphnis@localhost>
Installed-Size: %d
Depends: passwd, init-system-helpers (>= 1.61)
Section: net
Priority: optional
Description: Gemini wiki server that defends itself against crawlers
 Serves a wiki over Gemini, Titan and HTTP, with history, diffs, search and
 feeds. A built-in speed bump slows crawlers down and leaves people alone.
`

func (t target) debianPackage(scratch string, program []byte, docs files) (file, error) {
	docs = slices.Clone(docs)
	docs[slices.IndexFunc(docs, func(f file) bool { return f.name == "LICENSE" })].name = "copyright"
	content := append(docs.under("usr/share/doc/daphnis"),
		file{"usr/bin/daphnis", program, 0o755},
		file{"usr/lib/systemd/system/daphnis.service", []byte(unit), 0o644},
		file{"usr/share/man/man1/daphnis.1.gz", gzipped(manualPage()), 0o644},
		file{"DEBIAN/control", fmt.Appendf(nil, control, cli.Version, t.debian, len(program)/1024), 0o644},
		file{"DEBIAN/postinst", []byte(postinst), 0o755},
		file{"DEBIAN/prerm", []byte(prerm), 0o755},
		file{"DEBIAN/postrm", []byte(postrm), 0o755},
	)
	if err := content.write(scratch); err != nil {
		return file{}, err
	}
	deb := file{name: fmt.Sprintf("daphnis_%s_%s.deb", cli.Version, t.debian), mode: 0o644}
	path := filepath.Join(filepath.Dir(scratch), deb.name)
	_, err := run(nil, "chmod", "-R", "go=u-w", scratch) // whatever the umask
	if err == nil {
		_, err = run(nil, "dpkg-deb", "--root-owner-group", "-Zxz", "--build", scratch, path)
	}
	if err == nil {
		deb.data, err = os.ReadFile(path)
	}
	return deb, err
}
