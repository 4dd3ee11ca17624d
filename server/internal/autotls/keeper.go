package autotls

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/crypto/acme"
)

// ChallengePath is where the CA looks on port 80 (RFC 8555, section 8.3).
const ChallengePath = "/.well-known/acme-challenge/"

// firstVisitWait is how long a handshake waits for the first order after a start.
const firstVisitWait = 8 * time.Second

var errNoCertificate = errors.New("there is no certificate for that name")

// Options are what a Keeper needs.
type Options struct {
	Authority
	Hosts    []string // canonical and certifiable
	StateDir string
	Port80   bool // ServeChallenge can be reached
	Log      *slog.Logger
}

// Keeper holds a certificate for each host. It is safe for concurrent use.
type Keeper struct {
	options   Options
	transport http.RoundTripper
	hosts     []*host

	turn  chan struct{} // held during a first order, so that all hosts share one account
	terms sync.Once
}

// Open reads the certificates that earlier runs have kept. It does not use the network.
func Open(o Options) (*Keeper, error) {
	roots, err := o.roots()
	if err != nil {
		return nil, err
	}
	k := &Keeper{options: o, transport: newTransport(roots), turn: make(chan struct{}, 1)}
	for _, name := range o.Hosts {
		k.hosts = append(k.hosts, newHost(k, name))
	}
	return k, nil
}

// Run orders and renews until ctx ends.
func (k *Keeper) Run(ctx context.Context) {
	var all sync.WaitGroup
	for _, h := range k.hosts {
		all.Go(func() { h.run(ctx) })
	}
	all.Wait()
}

func (k *Keeper) agree(terms string) bool {
	k.terms.Do(func() { k.options.Log.Info("web.acme agrees to the certificate authority's terms", "terms", terms) })
	return true
}

func (k *Keeper) find(name string) *host {
	name = strings.ToLower(strings.TrimSuffix(name, "."))
	i := slices.IndexFunc(k.hosts, func(h *host) bool { return h.name == name })
	if i < 0 {
		return nil
	}
	return k.hosts[i]
}

// TLSConfig returns the settings for port 443. No handshake causes an order or a log line.
func (k *Keeper) TLSConfig() *tls.Config {
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		NextProtos:     []string{"h2", "http/1.1", acme.ALPNProto},
		GetCertificate: k.certificate,
	}
}

func (k *Keeper) certificate(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	h := k.find(hello.ServerName)
	if h == nil {
		return nil, errNoCertificate
	}
	// By this very test autocert knows a challenge (RFC 8737, section 3), and orders nothing.
	if slices.Equal(hello.SupportedProtos, []string{acme.ALPNProto}) {
		current := h.attempt.Load()
		if current == nil {
			return nil, errNoCertificate
		}
		return current.manager.GetCertificate(hello)
	}

	if h.cert.Load() == nil {
		select {
		case <-h.tried:
		case <-time.After(firstVisitWait):
		}
	}
	cert := h.cert.Load()
	if cert == nil {
		return nil, errNoCertificate
	}
	return cert, nil
}

// ServeChallenge answers a request under ChallengePath for the named host.
func (k *Keeper) ServeChallenge(w http.ResponseWriter, r *http.Request, name string) {
	var current *attempt
	if h := k.find(name); h != nil {
		current = h.attempt.Load()
	}
	if current == nil || current.challenges == nil {
		http.NotFound(w, r)
		return
	}
	current.challenges.ServeHTTP(w, r)
}

// Problems says which hosts lack a certificate or its renewal, and why.
func (k *Keeper) Problems() (lines []string) {
	for _, h := range k.hosts {
		if problem := h.problem.Load(); problem != nil {
			lines = append(lines, *problem)
		}
	}
	return lines
}
