package conns_test

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/server/conns"
)

// door is a guarded listener, and the server's end of each connection to it.
type door struct {
	t *testing.T
	net.Listener
	accepted []net.Conn
}

func open(t *testing.T, places int, proxied bool) *door {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	t.Cleanup(func() { _ = l.Close() })
	pool := conns.NewPool(conns.Limits{Total: places, PerVisitor: places}, conns.Policy{
		Visitor: func(addr netip.Addr) (netip.Prefix, bool) { return netip.PrefixFrom(addr, addr.BitLen()), true },
		Drop:    func(netip.Addr) bool { return false },
	})
	return &door{t: t, Listener: pool.Guard(l, func(netip.Addr) bool { return proxied })}
}

func (d *door) enter(from, sends string, busy bool) net.Conn {
	client, err := capsuletest.Visitor{T: d.t}.From(from).After(sends).Connect(d.Addr().(*net.TCPAddr).AddrPort())
	expect.NoError(d.t, err)
	c, err := d.Accept()
	expect.NoError(d.t, err)
	d.t.Cleanup(func() {
		_ = client.Close()
		_ = c.Close()
	})
	d.accepted = append(d.accepted, c)
	if busy {
		conns.SetBusy(c, true)
	}
	return c
}

// cut returns the numbers of the connections that the pool has closed.
func (d *door) cut() string {
	var cut []int
	for i, c := range d.accepted {
		if _, err := c.Write(nil); errors.Is(err, net.ErrClosed) {
			cut = append(cut, i)
		}
	}
	return fmt.Sprint(cut)
}

func TestSilenceMakesRoomBeforeADownload(t *testing.T) {
	for _, downloads := range []int{0, 16, 19} {
		d := open(t, 20, false)
		for i := range 21 {
			d.enter(capsuletest.Address(i), "", i < downloads)
		}
		expect.Equal(t, fmt.Sprint("cut, with ", downloads, " downloads"), d.cut(), fmt.Sprint([]int{downloads}))
	}
}

func TestAmongDownloadsTheGreediestVisitorMakesRoom(t *testing.T) {
	d := open(t, 4, false)
	for _, visitor := range []int{1, 2, 2, 3, 4} {
		d.enter(capsuletest.Address(visitor), "", true)
	}
	expect.Equal(t, "cut", d.cut(), "[1]")
}

func TestProxyLines(t *testing.T) {
	d := open(t, 20, true)
	for line, want := range map[string]string{
		"PROXY TCP4 192.0.2.1 192.0.2.2 5 6":        "192.0.2.1:5",
		"PROXY TCP6 192.0.2.1 2001:db8::2 5 6":      "192.0.2.1:5",
		"PROXY TCP6 2001:db8::1 192.0.2.2 5 6":      "[2001:db8::1]:5",
		"PROXY TCP4 192.0.2.1 192.0.2.2 5":          "",
		"PROXY TCP4 192.0.2.1 nowhere 5 6":          "",
		"PROXY TCP4 192.0.2.1 192.0.2.2 5 6666666":  "",
		"PROXY UNKNOWN " + strings.Repeat("x", 100): "",
		"gemini://localhost/":                       "",
	} {
		c := d.enter("127.0.0.1", line+"\r\nx", false)
		got := ""
		if _, err := io.ReadFull(c, make([]byte, 1)); err == nil {
			got = c.RemoteAddr().String()
		}
		expect.Equal(t, line, got, want)
	}
}
