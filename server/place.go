package server

import (
	"cmp"
	"encoding/json"
	"net"
	"net/netip"
	"os"
	"path/filepath"

	"daphnis/certs"
	"daphnis/internal/base/durable"
	"daphnis/server/config"
)

const (
	placeFile    = "running.json"
	placeVersion = 1
)

// Place says how to reach a capsule's server from its own machine. A server
// writes it down, since the config may name port 0, or have changed since.
type Place struct {
	Version     int             `json:"version"`
	Address     string          `json:"address"`
	Host        string          `json:"host"`
	Certificate string          `json:"certificate"`
	Proxies     config.Networks `json:"proxies"` // must send a PROXY header
	// State is the folder that the file was written to. Older files do not have it.
	State string `json:"state,omitempty"`
}

func placeOf(c *config.Config, address string) Place {
	p := Place{Version: placeVersion, Address: address, Host: c.Server.Hosts[0], Proxies: c.Server.ProxyProtocol}
	p.Certificate, _ = filepath.Abs(cmp.Or(c.Server.Certificates[p.Host], certs.HostPair(c.StateDir(), p.Host)).Cert)
	state, _ := filepath.Abs(c.StateDir())
	p.State, _ = filepath.EvalSymlinks(state)
	host, port, _ := net.SplitHostPort(address)
	if addr, err := netip.ParseAddr(host); host == "" || err == nil && addr.IsUnspecified() {
		p.Address = net.JoinHostPort("localhost", port)
	}
	return p
}

func (s *Server) writePlace(c *config.Config) {
	if data, err := json.Marshal(placeOf(c, s.GeminiAddr().String())); err == nil {
		_ = durable.Replace(filepath.Join(c.StateDir(), placeFile), append(data, '\n')) // or Running goes by the config
	}
}

// Running returns where the capsule is served, if it is. The Address is empty
// in a copy of a running capsule that has not been served itself.
func Running(c *config.Config) (p Place) {
	data, _ := os.ReadFile(filepath.Join(c.StateDir(), placeFile))
	if json.Unmarshal(data, &p) != nil || p.Version != placeVersion {
		return placeOf(c, geminiAddresses(c)[0])
	}
	if p.isCopiedTo(c) {
		return Place{Version: placeVersion}
	}
	return p
}

// isCopiedTo reports whether p was written for another capsule than c.
func (p Place) isCopiedTo(c *config.Config) bool {
	written := p.State
	own := c.StateDir()
	if written == "" { // then only a certificate that the server made tells where that was
		if c.Server.Certificates[p.Host].Cert != "" {
			return false
		}
		written = filepath.Dir(p.Certificate)
		own = filepath.Dir(certs.HostPair(own, p.Host).Cert)
	}
	there, err := os.Stat(written)
	if err != nil {
		return false
	}
	here, err := os.Stat(own)
	return err == nil && !os.SameFile(there, here)
}
