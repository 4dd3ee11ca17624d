// Release builds static archives for every supported system, and Debian packages:
//
//	go run ./tools/release [-out dist] [-only linux/amd64]
//
// Run it at the top of the checkout. The packages need dpkg-deb.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/admin/cli"
)

// target is a system to build for.
type target struct {
	os, arch string
	debian   string // Debian's name for the architecture; "" for no package
}

func (t target) String() string { return t.os + "/" + t.arch }

func targets() []target {
	return []target{
		{"linux", "amd64", "amd64"}, {"linux", "arm64", "arm64"}, {"linux", "arm", "armhf"},
		{"freebsd", "amd64", ""}, {"openbsd", "amd64", ""},
		{"darwin", "amd64", ""}, {"darwin", "arm64", ""},
		{"windows", "amd64", ""},
	}
}

func main() {
	out := flag.String("out", "dist", "the folder to write to")
	only := flag.String("only", "", "build only these targets, such as linux/amd64,windows/amd64")
	flag.Parse()
	if err := release(*out, *only); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func choose(only string) (chosen []target, err error) {
	all := targets()
	if only == "" {
		return all, nil
	}
	for name := range strings.SplitSeq(only, ",") {
		i := slices.IndexFunc(all, func(t target) bool { return t.String() == name })
		if i < 0 {
			return nil, fmt.Errorf("%q is not one of %v", name, all)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func release(out, only string) error {
	chosen, err := choose(only)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "daphnis-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	var sums []byte
	for _, t := range chosen {
		made, err := t.make(filepath.Join(scratch, t.os+"-"+t.arch))
		if err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
		if err := made.write(out); err != nil {
			return err
		}
		for _, f := range made {
			fmt.Println(filepath.Join(out, f.name))
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(f.data), f.name)
		}
	}
	return files{{"SHA256SUMS", sums, 0o644}}.write(out)
}

// make returns the target's archive, and its package if it has one.
func (t target) make(scratch string) (files, error) {
	name := "daphnis"
	if t.os == "windows" {
		name += ".exe"
	}
	program, err := t.build(filepath.Join(scratch, name))
	if err != nil {
		return nil, err
	}
	docs, err := t.documents()
	if err != nil {
		return nil, err
	}
	base := fmt.Sprintf("daphnis-%s-%s-%s", cli.Version, t.os, t.arch)
	content := append(files{{name, program, 0o755}, {"daphnis.1", manualPage(), 0o644}}, docs...)
	archive, err := t.pack(base, content.under(base))
	if err != nil || t.debian == "" {
		return files{archive}, err
	}
	deb, err := t.debianPackage(filepath.Join(scratch, "deb"), program, docs)
	return files{archive, deb}, err
}

// build compiles the program to path, and returns it.
func (t target) build(path string) ([]byte, error) {
	// -buildvcs records the commit for `daphnis version`, even where GOFLAGS turns that off.
	_, err := t.goCommand("build", "-trimpath", "-buildvcs=auto", "-ldflags=-s -w", "-o", path, ".")
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (t target) goCommand(args ...string) ([]byte, error) {
	// ARMv6 includes the first Raspberry Pi and the Zero.
	return run([]string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch, "GOARM=6"}, "go", args...)
}

func run(env []string, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", program, args[0], err, &stderr)
	}
	return output, nil
}
