//go:build linux

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	daphnisPort = 1965
	barePort    = 1966
	mollyPort   = 1967
	webPort     = 8080
	nginxPort   = 8081
	caddyPort   = 8082

	programPort = 8083
	guardPort   = 8084
	proxyPort   = 8085

	bareWebPort     = 8086
	nginxStaticPort = 8087
)

// process is a server under test.
type process struct {
	cmd     *exec.Cmd
	port    int
	startUp time.Duration // until it served its first page
}

func start(port int, path, program string, args ...string) (*process, error) {
	p := &process{cmd: exec.Command(program, args...), port: port}
	var output bytes.Buffer
	p.cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME=/dev/null", "XDG_DATA_HOME=/dev/null") // or Caddy leaves files behind
	p.cmd.Stderr = &output
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	began := time.Now()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	for p.answers(path) != nil {
		if time.Since(began) > time.Minute {
			p.stop()
			return nil, fmt.Errorf("%s does not serve: %s", program, &output)
		}
		time.Sleep(2 * time.Millisecond)
	}
	p.startUp = time.Since(began)
	return p, nil
}

func (p *process) answers(path string) error {
	if p.port < webPort {
		return p.fetch(source(0), path)
	}
	return browse(source(0), p.port, http.StatusOK, []string{path}, nil)
}

func (p *process) stop() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

// cpu reads the process's CPU clock, user and system together; see clock_getcpuclockid(3).
func (p *process) cpu() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(int32(^p.cmd.Process.Pid<<3|2), &t)
	return time.Duration(t.Nano())
}

// rest waits for background work to end, and returns the CPU time used so far.
func (p *process) rest() time.Duration {
	for before := time.Duration(0); p.cpu()-before > 20*time.Millisecond; time.Sleep(time.Second / 2) {
		before = p.cpu()
	}
	return p.cpu()
}

// memory returns a field of /proc/PID/status in megabytes.
func (p *process) memory(field string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	_, rest, _ := strings.Cut(string(status), field+":")
	var kibibytes float64
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes * 1024 / 1e6
}
