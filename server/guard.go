package server

import (
	"context"
	"log/slog"
	"time"

	"daphnis/internal/server/guard"
	"daphnis/internal/visit"
	"daphnis/server/config"
)

// guarded holds the web programs, by their hosts.
type guarded map[string]*guard.Program

func openGuarded(c *config.Config, log *slog.Logger) (guarded, error) {
	programs := guarded{}
	for _, e := range c.Web.Guard {
		program, err := guard.New(e, log)
		if err != nil {
			return nil, err
		}
		programs[e.Host] = program
	}
	return programs, nil
}

func (g guarded) sites() map[string]visit.Site {
	sites := map[string]visit.Site{}
	for host, program := range g {
		sites[host] = program
	}
	return sites
}

func (g guarded) closeIdle() {
	for _, program := range g {
		program.CloseIdle()
	}
}

// checkPatience is how long check waits for a program to take a connection.
const checkPatience = 2 * time.Second

func (f *Findings) checkGuarded(c *config.Config) {
	for _, e := range c.Web.Guard {
		ctx, cancel := context.WithTimeout(context.Background(), checkPatience)
		conn, err := e.Dial(ctx)
		cancel()
		if err != nil {
			f.warn("web.guard: the program for %s does not answer: %v", e.Host, err)
		} else {
			_ = conn.Close()
		}
	}
}
