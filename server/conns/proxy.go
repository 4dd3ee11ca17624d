package conns

import (
	"bufio"
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync"

	"github.com/pires/go-proxyproto"
)

// maxProxyLine is the longest header of version 1 (the PROXY protocol, section 2.1).
const maxProxyLine = 107

// errSilent is a connection that ends without a word, as a health check's does.
var errSilent = errors.New("nothing was sent")

// readProxyHeader returns the visitor's address, or nil if the proxy speaks for itself.
func readProxyHeader(r *bufio.Reader) (net.Addr, error) {
	first, err := r.Peek(1)
	if err != nil {
		return nil, errSilent
	} else if first[0] == 'P' {
		return readProxyLine(r)
	}
	header, err := proxyproto.Read(r)
	if err != nil || header.Command.IsLocal() {
		return nil, err
	}
	if source, _, ok := header.TCPAddrs(); ok {
		return source, nil
	}
	return nil, nil
}

// readProxyLine reads version 1, whatever the families of its addresses. Package
// proxyproto is stricter than nginx, which names one family when it passes on two.
func readProxyLine(r *bufio.Reader) (net.Addr, error) {
	line, err := r.ReadSlice('\n')
	text, ended := strings.CutSuffix(string(line), "\r\n")
	fields := strings.Split(text, " ")
	switch {
	case err != nil || !ended || len(line) > maxProxyLine || len(fields) < 2 || fields[0] != "PROXY":
	case fields[1] == "UNKNOWN":
		return nil, nil
	case len(fields) == 6 && (fields[1] == "TCP4" || fields[1] == "TCP6"):
		source, sourceErr := parseEnd(fields[2], fields[4])
		if _, err := parseEnd(fields[3], fields[5]); err == nil && sourceErr == nil {
			return net.TCPAddrFromAddrPort(source), nil
		}
	}
	return nil, errors.New("the PROXY header is not valid")
}

func parseEnd(addr, port string) (netip.AddrPort, error) {
	return netip.ParseAddrPort(net.JoinHostPort(addr, port))
}

// OnRefusedHeader has tell called once, for the first PROXY header that is
// missing or cannot be read. Call it before the pool is used.
func (p *Pool) OnRefusedHeader(tell func()) { p.refusedHeader = sync.OnceFunc(tell) }
