package asn

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sort"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/textfile"
)

// ranges is iptoasn's table, whose lines are: first address, last address, AS
// number (0 if not routed), country and name, separated by tabs.
type ranges struct {
	rows   []span // sorted
	owners []string
}

type span struct {
	first, last [16]byte
	owner       int32
}

func parseTSV(data []byte) (*ranges, error) {
	text, err := textfile.Stream(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}

	db := new(ranges)
	known := map[string]int32{}
	lines := bufio.NewScanner(io.LimitReader(text, maxDatabase))
	for n := 1; lines.Scan(); n++ {
		line := strings.TrimSpace(lines.Text())
		if line == "" || line[0] == '#' {
			continue
		}
		fields := append(strings.Split(line, "\t"), "", "", "", "")
		first, firstErr := netip.ParseAddr(fields[0])
		last, lastErr := netip.ParseAddr(fields[1])
		number := fields[2]
		isRange := firstErr == nil && lastErr == nil && !last.Less(first)
		if !isRange || number == "" {
			return nil, fmt.Errorf("line %d is not two addresses and an AS number, separated by tabs", n)
		}
		if number == "0" {
			continue
		}

		name := owner(number, fields[4])
		if _, ok := known[name]; !ok {
			known[name] = int32(len(db.owners))
			db.owners = append(db.owners, name)
		}
		db.rows = append(db.rows, span{first.As16(), last.As16(), known[name]})
	}

	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(db.rows) == 0 {
		return nil, errors.New("it holds no networks")
	}
	slices.SortFunc(db.rows, func(a, b span) int { return compare(a.first, b.first) })
	return db, nil
}

func compare(a, b [16]byte) int { return bytes.Compare(a[:], b[:]) }

// Locate returns the widest prefix around addr that fits in its range, since
// a range need not be a prefix.
func (db *ranges) Locate(addr netip.Addr) (bump.Network, bool) {
	i := sort.Search(len(db.rows), func(i int) bool { return compare(db.rows[i].first, addr.As16()) > 0 }) - 1
	if i < 0 {
		return bump.Network{}, false
	}
	row := db.rows[i]
	for bits := range addr.BitLen() + 1 {
		p := netip.PrefixFrom(addr, bits).Masked()
		if compare(p.Addr().As16(), row.first) >= 0 && compare(lastOf(p), row.last) <= 0 {
			return bump.Network{Prefix: p, Owner: db.owners[row.owner]}, false
		}
	}
	return bump.Network{}, false
}

func lastOf(p netip.Prefix) [16]byte {
	b := p.Addr().As16()
	for i := range p.Addr().BitLen() - p.Bits() {
		b[15-i/8] |= 1 << (i % 8)
	}
	return b
}
