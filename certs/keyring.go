package certs

import (
	"crypto/tls"
	"net"
	"path/filepath"
	"strings"
)

// Keyring holds the server's certificate for each host. The first host's is
// the default. It is safe for concurrent use.
type Keyring struct {
	byHost map[string]*Live
	all    []*Live
}

// HostPair returns where a host's own certificate lives in stateDir.
func HostPair(stateDir, host string) Pair {
	if host == "admin" { // admin.crt is the admin's identity
		host = "admin.host"
	}
	return PairAt(filepath.Join(stateDir, strings.ReplaceAll(host, ":", "_")))
}

// OpenKeyring loads a certificate for each host: the configured one, or else
// the one in stateDir, which is made if it is absent and never replaced.
// It calls created for each that it makes.
func OpenKeyring(
	stateDir string, hosts []string, configured map[string]Pair, created func(host string, p Pair),
) (*Keyring, error) {
	k := &Keyring{byHost: map[string]*Live{}}
	for i, host := range hosts {
		pair, ok := configured[host]
		if !ok {
			pair = HostPair(stateDir, host)
		}
		if !ok && pair.Absent() {
			// Clients send no SNI for an address, so the default names those too.
			if i > 0 && isAddress(host) && k.all[0].Current().Leaf.VerifyHostname(host) == nil {
				continue
			}
			names := []string{host}
			for _, other := range hosts[1:] {
				if i == 0 && isAddress(other) {
					names = append(names, other)
				}
			}
			if err := pair.CreateServer(names...); err != nil {
				return nil, err
			}
			created(host, pair)
		}
		live, err := OpenLive(pair)
		if err != nil {
			return nil, err
		}
		k.byHost[host] = live
		k.all = append(k.all, live)
	}
	return k, nil
}

func isAddress(host string) bool { return net.ParseIP(host) != nil }

// All returns the certificates, the default first.
func (k *Keyring) All() []*Live { return k.all }

// Get picks the certificate by SNI, or without SNI by the address that was dialled.
func (k *Keyring) Get(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	name := strings.ToLower(hello.ServerName)
	if local, ok := hello.Conn.LocalAddr().(*net.TCPAddr); ok && name == "" {
		name = local.IP.String()
	}
	if live, ok := k.byHost[name]; ok {
		return live.Current(), nil
	}
	return k.all[0].Current(), nil
}
