package conns

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"daphnis/internal/base/hint"
)

// Listen binds "HOST:PORT". A name is bound on each of its addresses that the
// machine has, all with one port; key names the setting, for advice.
func Listen(ctx context.Context, address, key string) ([]net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	hosts := []string{host}
	if host == "localhost" { // whatever /etc/hosts says (RFC 6761, section 6.3)
		hosts = []string{"127.0.0.1", "::1"}
	} else if _, err := netip.ParseAddr(host); err != nil && host != "" {
		hosts, err = net.DefaultResolver.LookupHost(ctx, host)
		if err != nil {
			return nil, listenError(address, key, err)
		}
		hosts = slices.Compact(slices.Sorted(slices.Values(hosts)))
	}
	config := net.ListenConfig{Control: deferAccept, KeepAlive: -1} // deadlines find dead peers sooner
	config.SetMultipathTCP(false)
	var listeners []net.Listener
	for _, host := range hosts {
		var l net.Listener
		l, err = config.Listen(ctx, network(host), net.JoinHostPort(host, port))
		if err == nil {
			listeners = append(listeners, l)
			port = strconv.Itoa(Port(l))
		} else if !errors.Is(err, syscall.EADDRNOTAVAIL) && !errors.Is(err, syscall.EAFNOSUPPORT) {
			CloseAll(listeners)
			return nil, listenError(address, key, err)
		}
	}
	if len(listeners) == 0 {
		return nil, listenError(address, key, err)
	}
	return listeners, nil
}

// network keeps "0.0.0.0" and "[::]" to one family each, so that both can be listed.
func network(host string) string {
	switch {
	case host == "":
		return "tcp"
	case strings.Contains(host, ":"):
		return "tcp6"
	}
	return "tcp4"
}

func listenError(address, key string, err error) error {
	advice := "set " + key + " in config.toml to an address of this machine"
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		advice = "stop the program that has the port (another daphnis?), or change " + key + " in config.toml"
	case errors.Is(err, fs.ErrPermission):
		advice = "ports below 1024 need privileges; change " + key + " in config.toml"
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = op.Err
	}
	return hint.With(fmt.Errorf("cannot listen on %s: %w", address, err), advice)
}

// Port returns the port that l is bound to.
func Port(l net.Listener) int { return l.Addr().(*net.TCPAddr).Port }

// CloseAll closes listeners.
func CloseAll(listeners []net.Listener) {
	for _, l := range listeners {
		_ = l.Close()
	}
}

// Guard returns l with the pool's limits applied. Connections from an address
// for which isProxy holds must start with a PROXY header, version 1 or 2.
func (p *Pool) Guard(l net.Listener, isProxy func(netip.Addr) bool) net.Listener {
	return &guarded{l, p, isProxy}
}

type guarded struct {
	net.Listener
	pool    *Pool
	isProxy func(netip.Addr) bool
}

// acceptPause follows a failure that nothing could be done about.
const acceptPause = 20 * time.Millisecond

// recoverFrom frees descriptors if those have run out, and else waits a little.
func (g *guarded) recoverFrom(err error) {
	freed := false
	if errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE) {
		freed = g.pool.squeeze()
	}
	if !freed {
		time.Sleep(acceptPause)
	}
}

// Accept fails only when the listener is closed.
func (g *guarded) Accept() (net.Conn, error) {
	for {
		raw, err := g.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		if err != nil {
			g.recoverFrom(err)
			continue
		}

		c := &Conn{Conn: raw, pool: g.pool}
		if addr := addrOf(raw.RemoteAddr()); g.isProxy(addr) {
			c.proxy = new(proxied)
		} else if !g.pool.screen(c, addr) {
			_ = raw.Close()
			continue
		}
		g.pool.add(c)
		return c, nil
	}
}
