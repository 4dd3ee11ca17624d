package config

import (
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/netip"
	"net/url"
	"slices"

	"daphnis/server/internal/autotls"
)

// acmeSettings are web.acme and the keys that go with it.
type acmeSettings struct {
	On bool
	autotls.Authority
	HTTPSListen    []string
	RedirectListen []string
}

func acmeDefaults() acmeSettings {
	return acmeSettings{
		Authority:      autotls.Authority{Directory: autotls.LetsEncrypt},
		HTTPSListen:    []string{":443"},
		RedirectListen: []string{":80"},
	}
}

func (a acmeSettings) equal(b acmeSettings) bool {
	if !a.On || !b.On {
		return a.On == b.On
	}
	samePorts := slices.Equal(a.HTTPSListen, b.HTTPSListen) && slices.Equal(a.RedirectListen, b.RedirectListen)
	return samePorts && a.Authority == b.Authority
}

func directoryURL(s string) (string, error) {
	u, err := url.Parse(s)
	if err != nil || u.Scheme != "https" || u.Hostname() == "" {
		return "", fmt.Errorf("%q is not like %q", s, autotls.LetsEncrypt)
	}
	return s, nil
}

func emailAddress(s string) (string, error) {
	address, err := mail.ParseAddress(s)
	if s != "" && (err != nil || address.Address != s) {
		return "", fmt.Errorf(`%q is not like "ada@example.org"`, s)
	}
	return s, nil
}

func (p *parser) checkACME() {
	a := &p.Web.ACME
	if !a.On {
		if !slices.Equal(a.HTTPSListen, acmeDefaults().HTTPSListen) || a.Authority != acmeDefaults().Authority {
			p.Notes = append(p.Notes, "the keys web.acme_… have no effect until web.acme is true")
		}
		return
	}
	if p.Web.TLS.Cert != "" {
		p.fail("web.acme", errors.New("gets its own certificates; remove either this or web.cert and web.key"))
	}
	if len(a.HTTPSListen) == 0 {
		p.fail("web.acme_listen", errors.New("needs at least one address"))
	}
	if len(a.Certifiable(p.WebHosts())) == 0 {
		p.fail("web.acme", errors.New(`no name in server.hosts can get a certificate; it needs one like "wiki.example.org"`))
	}
	for _, host := range p.WebHosts() {
		if why := a.WhyNot(host); why != "" {
			p.warnf("web.acme gets no certificate for %s: %s", host, why)
		}
	}
	p.Notes = append(p.Notes, "web.acme = true agrees to the terms of service of the certificate authority at "+a.Directory)
	p.leavePortsToACME()
}

// leavePortsToACME lets web.listen name 443 or 80 as well, as it may have before.
func (p *parser) leavePortsToACME() {
	taken := slices.Concat(p.Web.ACME.HTTPSListen, p.Web.ACME.RedirectListen)
	var kept []string
	for _, address := range p.Web.Listen {
		host, port, _ := net.SplitHostPort(address)
		hasSamePort := func(other string) bool {
			_, otherPort, _ := net.SplitHostPort(other)
			return port != "0" && otherPort == port
		}
		if slices.ContainsFunc(taken, hasSamePort) {
			p.warnf("web.listen: %q is left out, since web.acme has that port", address)
			continue
		}
		kept = append(kept, address)
		addr, _ := netip.ParseAddr(host)
		if host != "localhost" && !addr.IsLoopback() {
			p.warnf("web.listen: %q still serves plain HTTP, despite web.acme", address)
		}
	}
	p.Web.Listen = kept
}
