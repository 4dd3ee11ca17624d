package cli

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"regexp"
	"strings"

	"daphnis/server"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

// welcome says where the capsule is, and what to try. It prints no token, since
// it may well end up in a system log.
func (env *Env) welcome(s *server.Server) {
	var b strings.Builder
	writeAddresses(&b, s)
	writeFirstSteps(&b, s, env.invocation())
	fmt.Fprint(env.Stdout, b.String())
}

func writeAddresses(b *strings.Builder, s *server.Server) {
	c := s.Config()
	if len(c.Server.Listen) > 0 {
		for _, host := range c.Server.Hosts {
			fmt.Fprintf(b, "Serving %s at %s/\n", c.Dir, gemini.Origin(host, s.PublicPort()))
		}
	} else {
		fmt.Fprintf(b, "Serving %s, without Gemini.\n", c.Dir)
	}

	for _, origin := range s.ACMEOrigins() {
		fmt.Fprintf(b, "On the web at %s/\n", origin)
	}
	if addr, ok := s.WebAddr(); ok {
		fmt.Fprintf(b, "On the web at %s/\n", webOrigin(c, addr))
	}
}

// webOrigin returns where a browser finds the web listener at addr.
func webOrigin(c *config.Config, addr netip.AddrPort) string {
	scheme := "http"
	if c.Web.TLS.Cert != "" {
		scheme = "https"
	}
	host := c.Server.Hosts[0]
	if !addr.Addr().IsUnspecified() && host != "localhost" {
		host = addr.Addr().Unmap().String()
	}
	return scheme + "://" + gemini.Authority(host, int(addr.Port()))
}

func writeFirstSteps(b *strings.Builder, s *server.Server, program string) {
	c := s.Config()
	if len(c.Server.Listen) > 0 {
		host := c.Server.Hosts[0]
		front := gemini.Origin(host, s.PublicPort()) + "/"
		page := "titan://" + gemini.Authority(host, s.PublicPort()) + "/page/Hello"
		admin := server.AdminIdentity(c)
		identity := "--cert " + shellQuote(admin.Cert) + " --key " + shellQuote(admin.Key)
		b.WriteString("\nIn another terminal, read it, write a page, and look at the speed bump:\n\n")
		fmt.Fprintf(b, "  %s get %s\n", program, shellQuote(front))
		fmt.Fprintf(b, "  echo 'Hello, moons.' | %s put %s %s -\n", program, identity, shellQuote(page))
	} else {
		b.WriteString("\nIn another terminal, look at the speed bump:\n\n")
	}
	fmt.Fprintf(b, "  %s status %s\n\n", program, shellQuote(c.Dir))

	file := filepath.Join(c.Dir, config.FileName)
	if len(c.Wiki.Tokens)+len(c.Wiki.NamedTokens) > 0 {
		fmt.Fprintf(b, "The edit token and the limits are in %s. Ctrl-C stops.\n", file)
	} else {
		fmt.Fprintf(b, "To edit without a certificate, set wiki.tokens in %s. Ctrl-C stops.\n", file)
	}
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
