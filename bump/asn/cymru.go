package asn

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/bump/lookup"
)

// Cymru asks Team Cymru's DNS service, which thereby learns the addresses of
// blocked visitors.
type Cymru struct {
	resolver *net.Resolver
	cache    *lookup.Cache[netip.Addr, bump.Network]
}

// NewCymru returns a locator that calls located when a pending look-up has ended.
func NewCymru(resolver *net.Resolver, located func(netip.Addr)) *Cymru {
	c := &Cymru{resolver: resolver}
	c.cache = lookup.New(c.fetch, located)
	return c
}

// Locate implements bump.Locator.
func (c *Cymru) Locate(addr netip.Addr) (bump.Network, bool) { return c.cache.Get(addr) }

// fetch reads records like "64500 64501 | 192.0.2.0/24 | DE | ripencc | 2009-10-05".
func (c *Cymru) fetch(ctx context.Context, addr netip.Addr) (best bump.Network, err error) {
	records, err := c.resolver.LookupTXT(ctx, originName(addr))
	if err != nil && !lookup.Absent(err) {
		return best, err
	}

	var number string
	for _, record := range records {
		fields := append(strings.Split(record, "|"), "")
		p, err := netip.ParsePrefix(strings.TrimSpace(fields[1]))
		numbers := strings.Fields(fields[0])
		if err != nil || len(numbers) == 0 {
			continue
		}
		if p.Contains(addr) && p.Bits() > best.Prefix.Bits() {
			best.Prefix = p.Masked()
			number = numbers[0]
		}
	}
	if number != "" {
		best.Owner = owner(number, c.name(ctx, number))
	}
	return best, nil
}

// name reads a record like "64500 | DE | ripencc | 2009-10-05 | Example Hosting".
func (c *Cymru) name(ctx context.Context, number string) string {
	records, _ := c.resolver.LookupTXT(ctx, "AS"+number+".asn.cymru.com.") // the name is a nicety
	for _, record := range records {
		if fields := strings.SplitN(record, "|", 5); len(fields) == 5 {
			return strings.TrimSpace(fields[4])
		}
	}
	return ""
}

func originName(addr netip.Addr) string {
	var name strings.Builder
	for _, b := range slices.Backward(addr.AsSlice()) {
		if addr.Is4() {
			fmt.Fprintf(&name, "%d.", b)
		} else {
			fmt.Fprintf(&name, "%x.%x.", b&15, b>>4)
		}
	}
	if addr.Is4() {
		return name.String() + "origin.asn.cymru.com."
	}
	return name.String() + "origin6.asn.cymru.com."
}
