// Package asn finds the announced network of an address, and its owner: in an
// offline database, or from Team Cymru's DNS service.
package asn

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
)

const (
	maxDatabase = 512 << 20
	maxOwner    = 80
)

// ErrNoNumbers refuses a database of some other kind, such as one of countries.
var ErrNoNumbers = errors.New("it holds no AS numbers")

// Open reads a database into memory: an mmdb file, or iptoasn's TSV, gzipped
// or not. It is not mapped, since an update in place would then crash the server.
func Open(path string) (bump.Locator, error) {
	locator, err := open(path)
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot use ASN database %q: %w", path, err),
			"bump.asn_database takes an ASN .mmdb file, or ip2asn-combined.tsv from iptoasn.com")
	}
	return locator, nil
}

func open(path string) (bump.Locator, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxDatabase {
		return nil, fmt.Errorf("it is larger than %d MiB", maxDatabase>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// The MaxMind DB format puts this marker in a file's last 128 KiB.
	if !bytes.Contains(data[max(0, len(data)-128<<10):], []byte("\xab\xcd\xefMaxMind.com")) {
		return parseTSV(data)
	}
	return parseMMDB(data)
}

func owner(number, name string) string {
	text := strings.TrimSpace("AS" + strings.TrimPrefix(number, "AS") + " " + name)
	return textfile.Truncate(textfile.OneLine(text), maxOwner)
}

// Chain asks each locator in turn until one knows the address.
type Chain []bump.Locator

// Locate implements bump.Locator.
func (c Chain) Locate(addr netip.Addr) (n bump.Network, pending bool) {
	for _, locator := range c {
		n, pending = locator.Locate(addr)
		if pending || n.Prefix.IsValid() {
			break
		}
	}
	return n, pending
}
