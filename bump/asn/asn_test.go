package asn_test

import (
	"net/netip"
	"path/filepath"
	"testing"

	"daphnis/bump"
	"daphnis/bump/asn"
	"daphnis/internal/bump/lookup"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func open(t *testing.T, content string) (bump.Locator, error) {
	dir := t.TempDir()
	fixture.Files{"db": content}.Write(t, dir)
	return asn.Open(filepath.Join(dir, "db"))
}

func locates(t *testing.T, l bump.Locator, want map[string]string) {
	t.Helper()
	for address, want := range want {
		var got string
		if n, _ := l.Locate(netip.MustParseAddr(address)); n.Prefix.IsValid() {
			got = n.Prefix.String() + " " + n.Owner
		}
		expect.Equal(t, address, got, want)
	}
}

func TestTSV(t *testing.T) {
	forms := fixture.AsPeopleSave(t, "2001:db8::\t2001:db8:ffff:ffff:ffff:ffff:ffff:ffff\t64502\tNL\tSix\n"+
		"10.0.0.0\t10.0.2.255\t64500\tDE\tExample Hosting\n10.0.3.0\t10.0.3.255\t0\tNone\tNot routed\n")
	delete(forms, "CR")
	for _, form := range forms {
		db, err := open(t, form)
		expect.NoError(t, err)
		locates(t, db, map[string]string{
			"10.0.1.255": "10.0.0.0/23 AS64500 Example Hosting", "10.0.2.0": "10.0.2.0/24 AS64500 Example Hosting",
			"10.0.3.1": "", "9.255.255.255": "", "2001:db8:5::1": "2001:db8::/32 AS64502 Six", "2001:db9::": "",
		})
	}
	_, err := open(t, "10.0.0.0\t10.0.0.9\t1\tDE\tA\n10.0.1.0,10.0.1.9,2\n")
	expect.Error(t, err, "line 2")
	_, err = open(t, "")
	expect.Error(t, err, "no networks")
}

func TestCymru(t *testing.T) {
	server, _ := fixture.DNS(t, fixture.Zone{
		"TXT 1.2.0.192.origin.asn.cymru.com": {
			"64499 | 192.0.0.0/16 | DE | ripencc | 2009-10-05",
			"64500 64501 | 192.0.2.0/24 | DE | ripencc | 2009-10-05",
			"1 | 10.0.0.0/30 | | |",
			"junk",
		},
		"TXT AS64500.asn.cymru.com":          {"64500 | DE | ripencc | 2009-10-05 | Example Hosting"},
		"TXT 2.2.0.192.origin.asn.cymru.com": {},
		"TXT 3.2.0.192.origin.asn.cymru.com": {fixture.Failure},
		"TXT a.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.8.b.d.0.1.0.0.2.origin6.asn.cymru.com": {
			"64502 | 2001:db8::/32 | NL | ripencc | 2010-01-01",
		},
	})
	want := map[string]string{
		"192.0.2.1":   "192.0.2.0/24 AS64500 Example Hosting",
		"192.0.2.2":   "",
		"192.0.2.3":   "",
		"192.0.2.4":   "",
		"2001:db8::a": "2001:db8::/32 AS64502",
	}
	located := make(chan netip.Addr)
	cymru := asn.NewCymru(lookup.Resolver(server), func(addr netip.Addr) { located <- addr })
	for address := range want {
		_, pending := cymru.Locate(netip.MustParseAddr(address))
		expect.Equal(t, "pending at first", pending, true)
		expect.Equal(t, "located", (<-located).String(), address)
	}
	locates(t, cymru, want)
}
