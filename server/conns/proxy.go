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
	invalid := errors.New("the PROXY header is not valid")
	line, _ := r.ReadSlice('\n') // after an error, it does not end
	text, ended := strings.CutSuffix(string(line), "\r\n")
	text, begins := strings.CutPrefix(text, "PROXY ")
	if !begins || !ended || len(line) > maxProxyLine {
		return nil, invalid
	}

	fields := strings.Split(text, " ")
	family := fields[0]
	if family == "UNKNOWN" {
		return nil, nil
	}
	if len(fields) != 5 || family != "TCP4" && family != "TCP6" {
		return nil, invalid
	}
	source, sourceErr := parseEnd(fields[1], fields[3])
	_, destinationErr := parseEnd(fields[2], fields[4])
	if sourceErr != nil || destinationErr != nil {
		return nil, invalid
	}
	return net.TCPAddrFromAddrPort(source), nil
}

func parseEnd(addr, port string) (netip.AddrPort, error) {
	return netip.ParseAddrPort(net.JoinHostPort(addr, port))
}

// OnRefusedHeader has tell called once, for the first PROXY header that is
// missing or cannot be read. Call it before the pool is used.
func (p *Pool) OnRefusedHeader(tell func()) { p.refusedHeader = sync.OnceFunc(tell) }
