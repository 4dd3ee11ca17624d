//go:build linux

package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
)

// startProxies puts a second Daphnis and a second Caddy before the program.
func (s *servers) startProxies(dir string) (err error) {
	s.program, err = bareProgram.start(dir, programPort)
	if err != nil {
		return err
	}

	capsule := filepath.Join(dir, "guard")
	config := fmt.Sprintf(`server.listen = []
server.hosts = ["wiki.test"]
web.listen = ["127.0.0.1:%d"]
web.guard = [{ host = "localhost", to = "http://127.0.0.1:%d", preset = "cgit" }]
`, guardPort, programPort)
	if err := os.Mkdir(capsule, 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(capsule, "config.toml"), []byte(config), 0o644); err != nil {
		return err
	}
	s.guard, err = start(guardPort, "/", filepath.Join(dir, "daphnis"), "serve", capsule)
	if err != nil {
		return err
	}
	caddyfile := fmt.Sprintf(`{
	admin off
	auto_https off
}
:%d {
	reverse_proxy 127.0.0.1:%d
}
`, proxyPort, programPort)
	s.proxy, err = peer{proxyPort, "/", caddyfile, caddy(dir).command}.start(capsule)
	if errors.Is(err, exec.ErrNotFound) {
		return nil
	}
	return err
}

func proxyWork(c *corpus, s servers) []*work {
	through := func(name string, p *process, port int, against ...*work) *work {
		request := func(n int) error {
			return browse(visitor(proxyRow, n), port, http.StatusOK, c.visit(n, c.pages, "?h=main"), nil)
		}
		return &work{name: name, server: p, each: visitLength, length: webRound, against: against, request: request}
	}
	caddy := through("Caddy as a proxy", s.proxy, proxyPort)
	return []*work{caddy, through("Daphnis as a proxy", s.guard, guardPort, caddy)}
}
