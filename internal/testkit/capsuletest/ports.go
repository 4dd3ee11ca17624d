package capsuletest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"testing"
)

// FreeAddresses returns loopback addresses for programs that must know their ports
// before they start. The ports lie below those that systems hand out, or another
// test's connection could take one in the meantime.
func FreeAddresses(t testing.TB, n int) (addresses []string) {
	t.Helper()
	const lowest, span, attempts = 10_000, 20_000, 100
	for range attempts {
		l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", lowest+rand.IntN(span)))
		if err != nil {
			continue
		}
		// It stays taken until all are found, so that it is not picked twice.
		defer l.Close()
		addresses = append(addresses, l.Addr().String())
		if len(addresses) == n {
			return addresses
		}
	}
	t.Fatal("no port is free")
	return nil
}
