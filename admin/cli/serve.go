package cli

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"

	"daphnis/server"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

const serveHelp = `Usage: daphnis serve [DIR]

Serves the capsule in DIR (default "capsule"). If DIR is absent or empty, a new
capsule is made there first, as init would make it. Saving config.toml applies
it, and so does SIGHUP.
SIGTERM or Ctrl-C lets requests in flight finish; a second one stops at once.

Example:
  daphnis serve my-capsule
`

func serve(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		if isVacant(dir) {
			if err := makeCapsule(env.Template, dir, "", env.Stderr); err != nil {
				return err
			}
			fmt.Fprintf(env.Stdout, "Made a new capsule in %s.\n", dir)
		}
		stops := make(chan os.Signal, 2)
		reloads := make(chan os.Signal, 1)
		signal.Notify(stops, os.Interrupt, syscall.SIGTERM)
		signal.Notify(reloads, syscall.SIGHUP)
		defer signal.Stop(stops)
		defer signal.Stop(reloads)

		s, err := server.Start(dir, env.Stderr)
		if err != nil {
			return err
		}
		tuneCollector()
		env.welcome(s)
		for {
			select {
			case <-reloads:
				s.Reload()
			case <-stops:
				ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
				defer cancel()
				return s.Shutdown(ctx)
			}
		}
	}
}

// welcome prints no token, since it may well end up in a system log.
func (env *Env) welcome(s *server.Server) {
	c := s.Config()
	port := s.PublicPort()
	host := c.Server.Hosts[0]
	var b strings.Builder
	onGemini := len(c.Server.Listen) > 0
	if onGemini {
		for _, host := range c.Server.Hosts {
			fmt.Fprintf(&b, "Serving %s at %s/\n", c.Dir, gemini.Origin(host, port))
		}
	} else {
		fmt.Fprintf(&b, "Serving %s, without Gemini.\n", c.Dir)
	}
	for _, origin := range s.ACMEOrigins() {
		fmt.Fprintf(&b, "On the web at %s/\n", origin)
	}
	if addr, ok := s.WebAddr(); ok {
		scheme := "http"
		webHost := host
		if c.Web.TLS.Cert != "" {
			scheme = "https"
		}
		if !addr.Addr().IsUnspecified() && host != "localhost" {
			webHost = addr.Addr().Unmap().String()
		}
		fmt.Fprintf(&b, "On the web at %s://%s/\n", scheme, gemini.Authority(webHost, int(addr.Port())))
	}
	me := env.invocation()
	origin := gemini.Origin(host, port)
	admin := server.AdminIdentity(c)
	identity := "--cert " + shellQuote(admin.Cert) + " --key " + shellQuote(admin.Key)
	if onGemini {
		fmt.Fprintf(&b, "\nIn another terminal, read it, write a page, and look at the speed bump:\n\n")
		fmt.Fprintf(&b, "  %s get %s\n", me, shellQuote(origin+"/"))
		fmt.Fprintf(&b, "  echo 'Hello, moons.' | %s put %s %s -\n", me, identity, shellQuote("titan://"+gemini.Authority(host, port)+"/page/Hello"))
	} else {
		fmt.Fprintf(&b, "\nIn another terminal, look at the speed bump:\n\n")
	}
	fmt.Fprintf(&b, "  %s status %s\n\n", me, shellQuote(c.Dir))
	file := filepath.Join(c.Dir, config.FileName)
	if len(c.Wiki.Tokens)+len(c.Wiki.NamedTokens) > 0 {
		fmt.Fprintf(&b, "The edit token and the limits are in %s. Ctrl-C stops.\n", file)
	} else {
		fmt.Fprintf(&b, "To edit without a certificate, set wiki.tokens in %s. Ctrl-C stops.\n", file)
	}
	fmt.Fprint(env.Stdout, b.String())
}

// invocation returns what the operator types to run us.
func (env *Env) invocation() string {
	// `go run` builds into go-buildN/, or reuses HASH-d/ in its cache.
	if regexp.MustCompile(`[/\\](go-build\d+|[0-9a-f]{64}-d)[/\\]`).MatchString(env.program) {
		return "go run ."
	}
	return shellQuote(env.program)
}

func shellQuote(s string) string {
	if !strings.ContainsAny(s, " \t\n\"'`$&|;<>()[]{}*?!#~") {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
