package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"syscall"

	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
	"daphnis/server/gemini"
)

const clientFlagsHelp = `  --cert FILE  a client certificate
  --key FILE   its key (default: the same name with .key, or the same file)
  --trust      accept a server key that differs from the one seen before
`

// client is what get and put share.
type client struct {
	env       *Env
	cert, key string
	pins      pins
	identity  *tls.Certificate
	owner     string // the server that the identity was given for
}

func newClient(env *Env, flags *flag.FlagSet) *client {
	c := &client{env: env, pins: pins{notes: env.Stderr}}
	flags.StringVar(&c.cert, "cert", "", "")
	flags.StringVar(&c.key, "key", "", "")
	flags.BoolVar(&c.pins.replace, "trust", false, "")
	return c
}

func serverOf(url string) string {
	r := gemini.ParseRequest(url)
	return gemini.Authority(r.Host, cmp.Or(r.Port, gemini.DefaultPort))
}

// loadIdentity reads the client certificate, which is then sent to url's server alone.
func (c *client) loadIdentity(url string) (err error) {
	c.owner = serverOf(url)
	if c.cert == "" && c.key != "" {
		return usageError("--key needs --cert")
	}
	if c.cert == "" {
		return nil
	}

	key := c.cert
	if base, ok := strings.CutSuffix(c.cert, ".crt"); ok {
		key = base + ".key"
	}
	c.identity, err = certs.Pair{Cert: c.cert, Key: cmp.Or(c.key, key)}.Load()
	return err
}

// do makes one request and prints its status.
func (c *client) do(url string, body io.Reader) (*gemini.Response, error) {
	g := gemini.Client{Trust: c.pins.check}
	if serverOf(url) == c.owner {
		g.Identity = c.identity
	}
	reply, err := g.Do(context.Background(), url, body)
	if errors.Is(err, syscall.ECONNREFUSED) {
		return nil, hint.With(fmt.Errorf("nothing answers at %s", serverOf(url)), "is the server running, and on that port?")
	}
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(c.env.Stderr, int(reply.Status), textfile.OneLine(reply.Meta))
	return reply, nil
}

// refusal explains a status that ends a request badly.
func refusal(reply *gemini.Response) error {
	err := fmt.Errorf("the server answered with status %d", reply.Status)
	switch reply.Status {
	case gemini.StatusSlowDown:
		return hint.With(err, "wait that many seconds before you try again; trying sooner can double the wait")
	case gemini.StatusCertificateRequired:
		return hint.With(err, "pass a certificate with --cert and --key; a capsule's admin has state/admin.crt")
	case gemini.StatusNotAuthorized:
		return hint.With(err, "the fingerprint must be in admin.fingerprints or wiki.editors in the server's config.toml")
	default:
		return err
	}
}

// withScheme lets people type a URL as they would in a browser.
func withScheme(url string) string {
	if !strings.Contains(url, "://") {
		return "gemini://" + url
	}
	return url
}
