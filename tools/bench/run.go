//go:build linux

package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"syscall"
	"time"
)

const fullTable = 100_000 // visitors, by default

func run(o options) error {
	only, err := regexp.Compile(o.only)
	if err != nil {
		return err
	}
	example, err := start(daphnisPort, "/", filepath.Join(o.dir, "daphnis"), "serve", filepath.Join(o.dir, "example"))
	if err != nil {
		return err
	}
	time.Sleep(3 * time.Second)
	idle := example.memory("VmRSS")
	example.stop()

	c, err := newCorpus(o.pages)
	if err != nil {
		return err
	}
	var s servers
	defer s.stop()
	indexing, err := s.start(o.dir, c)
	if err != nil {
		return err
	}

	works := slices.Concat(geminiWork(c, s), webWork(c, s), proxyWork(c, s))
	works = slices.DeleteFunc(works, func(w *work) bool { return w.server == nil || !only.MatchString(w.name) })
	if err := measureAll(o, works); err != nil {
		return err
	}
	report(o, works)

	peak := s.daphnis.memory("VmHWM")
	newVisitor := func(n int) error {
		return browse(source(1+n), webPort, http.StatusOK, c.visit(n, c.pages, "")[:1], nil)
	}
	if _, err := s.daphnis.measure(fullTable, newVisitor); err != nil {
		return err
	}
	fmt.Printf("\nMemory: %.1f MB idle on the example; on this wiki at most %.1f MB with %d visitors, and %.1f MB with %d.\n",
		idle, peak, (o.rounds+1)*o.requests, s.daphnis.memory("VmHWM"), fullTable)
	fmt.Printf("Start: serving after %d ms; %.1f s of CPU until search is at full speed.\n",
		s.daphnis.startUp.Milliseconds(), indexing.Seconds())
	return nil
}

// start returns the CPU time that Daphnis took to read the wiki.
func (s *servers) start(dir string, c *corpus) (indexing time.Duration, err error) {
	capsule := filepath.Join(dir, "big")
	if err := c.write(filepath.Join(capsule, "wiki")); err != nil {
		return 0, err
	}
	config := fmt.Appendf(nil, "web.listen = [%q]", loopback(webPort))
	if err := os.WriteFile(filepath.Join(capsule, "config.toml"), config, 0o644); err != nil {
		return 0, err
	}
	if err := firstStart(dir, capsule); err != nil {
		return 0, err
	}
	s.daphnis, err = serve(dir, capsule)
	if err != nil {
		return 0, err
	}
	indexing = s.daphnis.rest()
	if err := saveHTML(dir, c, s.daphnis); err != nil {
		return 0, err
	}
	syscall.Sync()
	if err := s.startPeers(dir); err != nil {
		return 0, err
	}
	return indexing, s.startProxies(dir)
}

func (s *servers) startPeers(dir string) (err error) {
	s.bare, err = bareTLS.start(dir, barePort)
	if err != nil {
		return err
	}
	s.bareWeb, err = bareWeb.start(dir, bareWebPort)
	if err != nil {
		return err
	}

	peers := map[**process]peer{
		&s.molly:       molly(dir),
		&s.nginx:       nginx(dir, nginxPort, "gzip"),
		&s.nginxStatic: nginx(dir, nginxStaticPort, "gzip_static"),
		&s.caddy:       caddy(dir),
	}
	for to, p := range peers {
		*to, err = p.start(dir)
		if errors.Is(err, exec.ErrNotFound) {
			fmt.Println(p.command[0], "is not installed, so it is left out.")
		} else if err != nil {
			return err
		}
	}
	return nil
}

// firstStart lets Daphnis make its copies of the pages, as it does once.
func firstStart(dir, capsule string) error {
	syscall.Sync()
	p, err := serve(dir, capsule)
	if err != nil {
		return err
	}
	fmt.Printf("The very first start takes %.1f s of CPU, with the copying.\n\n", p.rest().Seconds())
	p.stop()
	syscall.Sync()
	return nil
}

func (s *servers) stop() {
	all := []*process{s.daphnis, s.bare, s.bareWeb, s.molly, s.nginx, s.nginxStatic, s.caddy, s.program, s.guard, s.proxy}
	for _, p := range all {
		if p != nil {
			p.stop()
		}
	}
}

// measureAll takes turns, so that all servers meet the same noise. Round 0 warms up.
func measureAll(o options, works []*work) error {
	for round := range o.rounds + 1 {
		for _, w := range works {
			calls := max(clients, max(1, w.length)*o.requests/w.each)
			if w.prepare != nil {
				if _, err := w.server.measure(calls, func(i int) error { return w.prepare(round*calls + i) }); err != nil {
					return fmt.Errorf("before %s: %w", w.name, err)
				}
			}
			cost, err := w.server.measure(calls, func(i int) error { return w.request(round*calls + i) })
			if err != nil {
				return fmt.Errorf("%s: %w", w.name, err)
			}
			if round > 0 {
				w.costs = append(w.costs, float64(cost)/1e3/float64(w.each))
			}
		}
	}
	return nil
}
