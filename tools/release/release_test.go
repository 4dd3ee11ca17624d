package main

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"daphnis/admin/cli"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

func output(t *testing.T, env []string, program string, args ...string) string {
	t.Helper()
	text, err := run(env, suite.Program(t, program), args...)
	expect.NoError(t, err)
	return string(text)
}

// servesAwayFromTheCheckout has the program make a capsule from nothing, and serve it.
func servesAwayFromTheCheckout(t *testing.T, program string) {
	t.Helper()
	t.Chdir(t.TempDir())
	output(t, nil, program, "init", "capsule")
	fixture.Files{"capsule/config.toml": capsuletest.Config(capsuletest.WebOn)}.Write(t, ".")
	p := capsuletest.Launch(t, exec.Command(program, "serve"))
	p.Get("/").Is(20, "Welcome to your wiki")
	p.Browse("/do/style.css").Is(200)
}

// keepsTheServiceEnabled installs the package into a folder, where its scripts start nothing.
func keepsTheServiceEnabled(t *testing.T, deb string) {
	suite.Program(t, "deb-systemd-helper")
	root := t.TempDir()
	fixture.Files{
		"var/lib/dpkg/status":                              "",
		"var/lib/dpkg/updates/.keep":                       "",
		"etc/systemd/system/multi-user.target.wants/.keep": "",
	}.Write(t, root)
	env := []string{"PATH=" + os.Getenv("PATH") + ":/usr/sbin:/sbin"}
	link := filepath.Join(root, "etc/systemd/system/multi-user.target.wants/daphnis.service")
	enabledAfter := func(action, argument string) bool {
		output(t, env, "dpkg", "--root", root, "--log", filepath.Join(root, "log"),
			"--force-not-root", "--force-script-chrootless", "--force-depends", action, argument)
		_, err := os.Lstat(link)
		return err == nil
	}
	expect.Equal(t, "enabled by installing", enabledAfter("--install", deb), false)
	expect.Equal(t, "enabled by upgrading", enabledAfter("--install", deb), false)
	expect.NoError(t, os.Symlink("/usr/lib/systemd/system/daphnis.service", link)) // as systemctl enable does
	expect.Equal(t, "enabled after removal", enabledAfter("--remove", "daphnis"), true)
	expect.Equal(t, "enabled after a reinstall", enabledAfter("--install", deb), true)
	expect.Equal(t, "enabled after a purge", enabledAfter("--purge", "daphnis"), false)
}

// releaseForThisSystem builds the archive and the package into a folder, and makes that the working directory.
func releaseForThisSystem(t *testing.T) (out string, host target) {
	t.Helper()
	suite.Slow(t)
	suite.Program(t, "dpkg-deb")
	i := slices.IndexFunc(targets(), func(t target) bool {
		return t.os == runtime.GOOS && t.arch == runtime.GOARCH && t.debian != ""
	})
	if i < 0 {
		suite.Skip(t, "there is no package for this system")
	}
	out = t.TempDir()
	host = targets()[i]
	t.Chdir("../..")
	expect.NoError(t, release(out, host.String()))
	t.Chdir(out)
	return out, host
}

func TestLintianPassesThePackage(t *testing.T) {
	suite.Slow(t)
	lintian := suite.Program(t, "lintian")
	_, host := releaseForThisSystem(t)
	findings, err := exec.Command(lintian, "--fail-on", "error,warning", host.packageName()).CombinedOutput()
	if err != nil {
		t.Errorf("lintian: %v\n%s", err, findings)
	}
}

func TestArchiveAndPackage(t *testing.T) {
	out, target := releaseForThisSystem(t)
	output(t, nil, "sha256sum", "--check", "SHA256SUMS")
	base := "daphnis-" + cli.Version + "-linux-" + target.arch
	output(t, nil, "tar", "xf", base+".tar.gz")
	output(t, nil, "dpkg-deb", "--extract", target.packageName(), "root")
	output(t, nil, "dpkg-deb", "--control", target.packageName(), "control")
	output(t, nil, "sh", "-c", "cd root && md5sum --check ../control/md5sums")

	keepsTheServiceEnabled(t, target.packageName())

	unpacked := fixture.ReadFiles(t, out)
	expect.Text(t, unpacked[base+"/daphnis.1"], ".SS serve", `daphnis init \-\-host`, ".SS version")
	expect.Text(t, unpacked[base+"/NOTICES"], "== github.com/fsnotify/fsnotify\n", "Redistribution", "== golang.org/x/text\n")
	expect.Text(t, unpacked["root/usr/lib/systemd/system/daphnis.service"], "ExecStart=/usr/bin/daphnis serve",
		"\nAmbientCapabilities=CAP_NET_BIND_SERVICE\nCapabilityBoundingSet=CAP_NET_BIND_SERVICE\n")
	expect.Text(t, output(t, nil, "gzip", "-dc", "root/usr/share/man/man1/daphnis.1.gz"), ".TH DAPHNIS")
	for _, program := range []string{filepath.Join(out, base, "daphnis"), filepath.Join(out, "root/usr/bin/daphnis")} {
		binary, err := elf.Open(program)
		expect.NoError(t, err)
		expect.Equal(t, "it needs a dynamic linker", binary.Section(".interp") != nil, false)
		expect.NoError(t, binary.Close())
		servesAwayFromTheCheckout(t, program)
	}
}

// freshClone returns a clone of this checkout's last commit.
func freshClone(t *testing.T) string {
	t.Helper()
	suite.Slow(t)
	checkout, err := filepath.Abs("../..")
	expect.NoError(t, err)
	_, err = run(nil, suite.Program(t, "git"), "ls-remote", checkout)
	if err != nil {
		suite.Skip(t, "this is no git checkout")
	}
	clone := t.TempDir()
	output(t, nil, "git", "clone", "file://"+filepath.ToSlash(checkout), clone)
	return clone
}

func TestAReleasedProgramNamesItsCommit(t *testing.T) {
	t.Chdir(freshClone(t))
	t.Setenv("GOFLAGS", "-buildvcs=false")
	program := filepath.Join(t.TempDir(), "daphnis")
	_, err := target{os: runtime.GOOS, arch: runtime.GOARCH}.build(program)
	expect.NoError(t, err)
	commit := output(t, nil, "git", "rev-parse", "HEAD")
	expect.Text(t, output(t, nil, program, "version"), " ("+commit[:12]+") ")
}

func TestGoInstallFromAClone(t *testing.T) {
	clone := freshClone(t)
	bin := t.TempDir()
	output(t, []string{"GOBIN=" + bin}, "go", "-C", clone, "install", ".")
	expect.NoError(t, os.RemoveAll(clone))
	servesAwayFromTheCheckout(t, filepath.Join(bin, "daphnis"))
}
