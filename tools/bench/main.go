//go:build linux

// Bench measures the real binary beside bare servers, Molly Brown, nginx and Caddy:
//
//	go run ./tools/bench [-pages 10000]
//	go run ./tools/bench -changes 1000000
//
// It runs in a network namespace of its own, because Molly Brown listens on
// every interface. docs/performance.md describes the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// timeLimit stops a run that hangs.
const timeLimit = 20 * time.Minute

type options struct {
	pages, rounds, requests int
	changes                 int
	only                    string
	dir                     string // scratch space; set once inside the namespace
}

func main() {
	var o options
	flag.IntVar(&o.pages, "pages", 10_000, "pages in the wiki, with five changes each")
	flag.IntVar(&o.changes, "changes", 0, "instead, measure what a history of so many changes costs")
	flag.IntVar(&o.rounds, "rounds", 30, "how often to go through all the work")
	flag.IntVar(&o.requests, "requests", 500, "requests for each kind of work in a round")
	flag.StringVar(&o.only, "only", "", "measure only the work whose name matches this expression")
	flag.StringVar(&o.dir, "inside", "", "(internal) run in this scratch folder")
	role := flag.String("be", "", "(internal) be one of the bare servers")
	flag.Parse()

	var err error
	switch {
	case *role != "":
		err = bareRole(*role).serve(o.dir)
	case o.dir != "":
		err = runInside(o)
	default:
		err = isolate()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func runInside(o options) error {
	if err := loopbackUp(); err != nil {
		return err
	}
	if o.changes > 0 {
		return runHistory(o)
	}
	return run(o)
}

// isolate builds the binary and runs this program again, cut off from the network.
func isolate() error {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	dir, err := os.MkdirTemp("", "daphnis-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	build := exec.CommandContext(ctx, "go", "build", "-o", filepath.Join(dir, "daphnis"), "daphnis")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return fmt.Errorf("cannot build: %w", err)
	}
	inside := exec.CommandContext(ctx, "/proc/self/exe", append(os.Args[1:], "-inside", dir)...)
	inside.Stdout = os.Stdout
	inside.Stderr = os.Stderr
	inside.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if os.Geteuid() != 0 {
		inside.SysProcAttr.Cloneflags |= syscall.CLONE_NEWUSER
		inside.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		inside.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	return inside.Run()
}

func loopbackUp() error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	lo, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	lo.SetUint16(unix.IFF_UP)
	return unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, lo)
}
