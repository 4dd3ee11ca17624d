package capsuletest

import (
	"net/netip"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

// Process is `daphnis serve` as a program of its own. As a Visitor it comes from 127.0.0.1.
type Process struct {
	Visitor
	Cmd            *exec.Cmd
	Stdout, Stderr *fixture.Log
	ended          chan struct{}
}

// Launch starts cmd, waits until it serves, and kills it when the test ends.
func Launch(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{
		Visitor: Visitor{T: t},
		Cmd:     cmd,
		Stdout:  new(fixture.Log),
		Stderr:  new(fixture.Log),
		ended:   make(chan struct{}),
	}
	cmd.Stdout = p.Stdout
	cmd.Stderr = p.Stderr
	expect.NoError(t, cmd.Start())
	go func() {
		_ = cmd.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.Kill()
		expect.NoText(t, p.Stderr.String(), "DATA RACE", "panic")
	})

	expect.Eventually(t, "it serves", func() bool { return p.hasEnded() || strings.Contains(p.Stdout.String(), "Ctrl-C stops") })
	if p.hasEnded() {
		t.Fatalf("it does not serve: %s", p.Stderr)
	}

	port := func(scheme, usual string) (addr netip.AddrPort) {
		if m := regexp.MustCompile(` at ` + scheme + `://[^:/]+:(\d+)/`).FindStringSubmatch(p.Stdout.String()); m != nil {
			usual = m[1]
		}
		return netip.MustParseAddrPort("127.0.0.1:" + usual)
	}
	p.Gemini = port("gemini", "1965")
	p.Web = port("http", "0")
	return p
}

func (p *Process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Kill ends the process without warning.
func (p *Process) Kill() {
	_ = p.Cmd.Process.Kill() // it may have ended
	<-p.ended
}

// ExitCode waits for the process to end.
func (p *Process) ExitCode() int {
	p.T.Helper()
	expect.Eventually(p.T, "it ends", p.hasEnded)
	return p.Cmd.ProcessState.ExitCode()
}
