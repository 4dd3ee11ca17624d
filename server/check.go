package server

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/bump/asn"
	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
	"daphnis/internal/wiki/members"
	"daphnis/server/config"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

// Findings are the result of Check.
type Findings struct {
	Problems []error
	Warnings []string
	Pages    int
}

func (f *Findings) add(err error) {
	if err != nil {
		f.Problems = append(f.Problems, err)
	}
}

func (f *Findings) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(f.Warnings, warning) { // hosts can share a folder
		f.Warnings = append(f.Warnings, warning)
	}
}

// Check looks at all that serving the capsule would use, and changes nothing.
// It is safe while a server runs.
func Check(c *config.Config) *Findings {
	f := &Findings{Warnings: c.Warnings, Problems: checkFolders(c)}
	f.checkCertificates(c)
	f.checkState(c)
	f.checkBumpFiles(c)
	f.Warnings = append(f.Warnings, unusedAgateCertificates(c)...)
	f.checkWeb(c)
	f.checkGuarded(c)
	f.checkWiki(c)
	f.checkPerl(c)
	f.checkScripts(c)
	return f
}

func (f *Findings) checkCertificates(c *config.Config) {
	for _, host := range c.Server.Hosts {
		pair, configured := c.Server.Certificates[host]
		if !configured {
			pair = certs.HostPair(c.StateDir(), host)
		}
		if configured || !pair.Absent() {
			f.add(checkCertificate(pair, host))
		}
	}
	if c.Web.TLS.Cert != "" {
		f.add(checkCertificate(c.Web.TLS, ""))
	}
	if identity := AdminIdentity(c); !identity.Absent() {
		_, err := certs.ReadCertificate(identity.Cert)
		f.add(err)
	}
}

// checkState passes over the files that are not there, since the server makes them.
func (f *Findings) checkState(c *config.Config) {
	_, secret := certs.ReadSecret(filepath.Join(c.StateDir(), secretFile))
	_, blocks := readState(filepath.Join(c.StateDir(), blocksFile), bump.ParseState)
	_, memo := readState(filepath.Join(c.StateDir(), memoFile), bump.ParseMemo)
	_, signedIn := members.Open(membersPath(c))
	for _, err := range []error{secret, blocks, memo, signedIn} {
		if !errors.Is(err, fs.ErrNotExist) {
			f.add(err)
		}
	}
}

func (f *Findings) checkBumpFiles(c *config.Config) {
	if c.Bump.ASNDatabase != "" {
		_, err := asn.Open(c.Bump.ASNDatabase)
		f.add(err)
	}
	if c.Bump.Log != "" {
		dir := filepath.Dir(c.Bump.Log)
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			f.add(fmt.Errorf("bump.log: there is no folder %q", dir))
		}
	}
}

func checkCertificate(pair certs.Pair, host string) error {
	cert, err := pair.Load()
	switch {
	case err != nil:
		return err
	case time.Now().After(cert.Leaf.NotAfter):
		expired := fmt.Errorf("certificate %q expired on %s", pair.Cert, cert.Leaf.NotAfter.Format(time.DateOnly))
		return hint.With(expired, "renew it with the same key")
	case host != "" && !isFor(cert.Leaf, host):
		return fmt.Errorf("certificate %q does not name the host %q", pair.Cert, host)
	}
	return nil
}

// checkFolders finds what would leave a part of the capsule missing or exposed,
// without stopping the rest.
func checkFolders(c *config.Config) (problems []error) {
	if info, err := os.Stat(c.StateDir()); err == nil && info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
		problems = append(problems, hint.With(fmt.Errorf("other users can look into %q", c.StateDir()), "chmod 700 it"))
	}
	for _, m := range c.Wiki.Static {
		if root, err := os.OpenRoot(m.Dir); err != nil {
			problems = append(problems, fmt.Errorf("wiki.static cannot serve %s: %w", m.Path, err))
		} else {
			_ = root.Close()
		}
	}
	problems = append(problems, scriptProblems(c)...)
	if _, err := os.ReadFile(c.Web.Stylesheet); err != nil && c.Web.Stylesheet != "" {
		problems = append(problems, fmt.Errorf("cannot read web.stylesheet: %w", err))
	}
	if first := c.Server.Hosts[0]; len(c.Server.Hosts) > 1 && holdsPages(c, ".") && !holdsPages(c, first) {
		err := fmt.Errorf("with several hosts, the pages in %q are not served", filepath.Join(c.Wiki.Dir, "page"))
		advice := fmt.Sprintf("move the wiki's content into %q", filepath.Join(c.Wiki.Dir, first))
		problems = append(problems, hint.With(err, advice))
	}
	return problems
}

func (f *Findings) checkWiki(c *config.Config) {
	w, err := store.Inspect(c.Wiki.Dir)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) || c.Wiki.Dir != filepath.Join(c.Dir, "wiki") { // that one is made at the start
			f.add(err)
		}
		f.surveyWithoutWiki(c)
		return
	}
	defer w.Close()
	if site, err := wiki.New(w, wikiOptions(c)); err == nil { // or a space fails below
		for _, warning := range site.Survey() {
			f.warn("%s", warning)
		}
	}
	if len(c.Server.Hosts) > 1 {
		strays{f, c}.amongHosts()
	}
	for _, host := range c.Server.Hosts {
		for _, name := range append([]string{""}, c.Wiki.SpacesOf(host)...) {
			dir := wiki.SpaceDir(c.Server.Hosts, host, name)
			if space, err := w.Space(dir); err != nil {
				f.add(err)
			} else {
				f.checkSpace(space, dir)
				strays{f, c}.inSpace(dir, host, name == "")
			}
		}
	}
}

func (f *Findings) checkSpace(space *store.Space, dir string) {
	for _, problem := range space.Problems() {
		f.add(errors.New(problem))
	}
	for _, p := range space.Pages() {
		f.Pages++
		name := filepath.Join(dir, "page", p.Name)
		if data, err := space.Read(p.Name); err != nil {
			f.add(fmt.Errorf("cannot read %q: %w", name, err))
		} else if _, encoding := textfile.ToUTF8(data); encoding != textfile.UTF8 {
			f.warn("%q is not UTF-8, and is read as %s", name, encoding)
		}
	}
}
