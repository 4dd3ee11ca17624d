package scripts

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
)

// connection is a request to an SCGI server.
type connection struct{ net.Conn }

func startSCGI(ctx context.Context, p *Program, v variables) (output, error) {
	network := "tcp"
	address := p.SCGI
	if p.Socket != "" {
		network = "unix"
		address = p.Socket
	}
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, connection{conn}.stop)()

	// The headers are one netstring, and CONTENT_LENGTH comes first (SCGI, section 3).
	var headers strings.Builder
	headers.WriteString("CONTENT_LENGTH\x000\x00SCGI\x001\x00")
	for _, name := range slices.Sorted(maps.Keys(v)) {
		headers.WriteString(name + "\x00" + v[name] + "\x00")
	}
	if _, err := fmt.Fprintf(conn, "%d:%s,", headers.Len(), headers.String()); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return connection{conn}, nil
}

func (connection) wait() error { return nil }

func (c connection) stop() { _ = c.Close() }
