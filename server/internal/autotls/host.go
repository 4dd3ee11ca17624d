package autotls

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/acme"
	"golang.org/x/crypto/acme/autocert"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
)

const (
	// The pause after a failed order doubles between these.
	firstPause   = time.Minute
	longestPause = 2 * time.Hour
	// refusedPause is the least after the CA has said no. CAs limit failed
	// challenges by the hour, and an attempt can fail two.
	refusedPause = 30 * time.Minute

	// settleTime is what a renewal gets to succeed after a setback, such as by its other challenge.
	settleTime = 2 * time.Minute
	// remindEvery is how often a lasting failure is logged.
	remindEvery = 24 * time.Hour

	maxSetbacks = 4
)

// host is one name and its certificate.
type host struct {
	keeper *Keeper
	name   string

	cert    atomic.Pointer[tls.Certificate]
	attempt atomic.Pointer[attempt]
	problem atomic.Pointer[string]
	tried   chan struct{} // closed after the first attempt
	setback chan struct{} // signals that there are setbacks

	mu       sync.Mutex
	setbacks []setback // since the last report or certificate
	logged   time.Time
}

// attempt is a manager of our own for each order, since one that has failed
// remembers that. The one that succeeds stays, and renews by its own timers.
type attempt struct {
	manager    *autocert.Manager
	challenges http.Handler // nil without port 80
}

func newHost(k *Keeper, name string) *host {
	h := &host{keeper: k, name: name, tried: make(chan struct{}), setback: make(chan struct{}, 1)}
	kept, err := readCertificate(k.options.folder(k.options.StateDir), name)
	if err == nil && time.Now().Before(kept.Leaf.NotAfter) {
		h.cert.Store(kept)
	}
	return h
}

func (h *host) run(ctx context.Context) {
	err := h.order(ctx)
	close(h.tried)
	for pause := firstPause; err != nil; pause = min(2*pause, longestPause) {
		if ctx.Err() != nil {
			return
		}
		setbacks := h.takeSetbacks()
		if slices.ContainsFunc(setbacks, func(s setback) bool { return s.refusal }) {
			pause = max(pause, refusedPause)
		}
		if len(setbacks) == 0 {
			setbacks = []setback{{text: err.Error()}}
		}
		h.report("cannot get a certificate", setbacks, "in "+units.Words(pause))
		if !sleep(ctx, pause) {
			return
		}
		err = h.order(ctx)
	}
	h.watchRenewals(ctx)
}

// order returns at once if a good certificate is kept.
func (h *host) order(ctx context.Context) error {
	k := h.keeper
	select {
	case k.turn <- struct{}{}:
		defer func() { <-k.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	h.takeSetbacks() // those of the last attempt's tidying up
	client := &http.Client{Transport: witness{ctx, k.transport, h.note}}
	next := &attempt{manager: &autocert.Manager{
		Prompt: k.agree,
		Email:  k.options.Email,
		Cache:  &cache{ctx: ctx, host: h, dir: k.options.folder(k.options.StateDir)},
		Client: &acme.Client{DirectoryURL: k.options.Directory, HTTPClient: client, UserAgent: "daphnis", RetryBackoff: backoff},
	}}
	if k.options.Port80 {
		next.challenges = next.manager.HTTPHandler(http.NotFoundHandler())
	}
	h.attempt.Store(next)

	// The cipher suite asks for an ECDSA key. The call takes no context, and gives up after five minutes.
	hello := &tls.ClientHelloInfo{ServerName: h.name, CipherSuites: []uint16{tls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256}}
	done := make(chan error, 1)
	go func() {
		cert, err := next.manager.GetCertificate(hello)
		if err == nil {
			h.cert.CompareAndSwap(nil, cert)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// watchRenewals reports what autocert keeps to itself. It tries a renewal every 30 to 60 minutes.
func (h *host) watchRenewals(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-h.setback:
		}
		if !sleep(ctx, settleTime) {
			return
		}
		setbacks := h.takeSetbacks()
		leaf := h.cert.Load().Leaf
		if len(setbacks) > 0 && isDue(leaf, time.Now()) {
			h.report("cannot renew the certificate that ends on "+leaf.NotAfter.Format(time.DateOnly), setbacks, "within an hour")
		}
	}
}

func sleep(ctx context.Context, d time.Duration) (whole bool) {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (h *host) note(s setback) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.setbacks) < maxSetbacks && !slices.Contains(h.setbacks, s) {
		h.setbacks = append(h.setbacks, s)
	}
	select {
	case h.setback <- struct{}{}:
	default:
	}
}

func (h *host) takeSetbacks() []setback {
	h.mu.Lock()
	defer h.mu.Unlock()
	taken := h.setbacks
	h.setbacks = nil
	return taken
}

// report always tells the status page, and the log once a day.
func (h *host) report(what string, setbacks []setback, next string) {
	var causes []string
	for _, s := range setbacks {
		causes = append(causes, textfile.OneLine(s.text))
	}
	cause := strings.Join(causes, "; ")
	problem := fmt.Sprintf("web.acme, %s: %s: %s", h.name, what, cause)
	h.problem.Store(&problem)

	h.mu.Lock()
	defer h.mu.Unlock()
	if h.logged.IsZero() || time.Since(h.logged) >= remindEvery {
		h.logged = time.Now()
		h.keeper.options.Log.Error("web.acme "+what+"; `daphnis status` shows how later tries end",
			"host", h.name, "problem", cause, "next_try", next)
	}
}

// serve puts a new certificate in use.
func (h *host) serve(cert *tls.Certificate) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.setbacks = nil
	h.logged = time.Time{}
	h.problem.Store(nil)
	h.cert.Store(cert)
	h.keeper.options.Log.Info("got a certificate for the web", "host", h.name, "until", cert.Leaf.NotAfter.Format(time.DateOnly))
}
