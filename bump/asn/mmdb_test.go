// Package mmdbwriter does not compile for 32 bits.
//go:build !386 && !arm

package asn_test

import (
	"bytes"
	"errors"
	"net"
	"testing"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
)

func database(t *testing.T, records map[string]mmdbtype.Map) string {
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test", IncludeReservedNetworks: true})
	expect.NoError(t, err)
	for cidr, record := range records {
		_, network, _ := net.ParseCIDR(cidr)
		expect.NoError(t, tree.Insert(network, record))
	}
	var file bytes.Buffer
	_, err = tree.WriteTo(&file)
	expect.NoError(t, err)
	return file.String()
}

func TestMMDB(t *testing.T) {
	db, err := open(t, database(t, map[string]mmdbtype.Map{
		"10.4.0.0/14": {
			"autonomous_system_number":       mmdbtype.Uint32(64500),
			"autonomous_system_organization": mmdbtype.String("Two\nlines"),
		},
		"2001:db8::/32":   {"asn": mmdbtype.String("AS64501"), "as_name": mmdbtype.String("Other layout")},
		"192.0.2.0/24":    {"asn": mmdbtype.Uint32(64502), "name": mmdbtype.String("Third layout")},
		"198.51.100.0/24": {"country": mmdbtype.String("DE")},
	}))
	expect.NoError(t, err)
	locates(t, db, map[string]string{
		"10.5.6.7":     "10.4.0.0/14 AS64500 Two lines",
		"2001:db8::1":  "2001:db8::/32 AS64501 Other layout",
		"192.0.2.1":    "192.0.2.0/24 AS64502 Third layout",
		"198.51.100.1": "",
		"10.9.0.1":     "",
	})
}

func TestDatabaseWithoutNumbersIsRefusedButStopsNoServer(t *testing.T) {
	countries := database(t, map[string]mmdbtype.Map{
		"198.51.100.0/24": {"country": mmdbtype.String("DE"), "name": mmdbtype.String("Germany")},
	})
	c := capsuletest.Start(t, "bump.asn_database = 'countries.mmdb'", fixture.Files{"countries.mmdb": countries})
	expect.Text(t, c.Log.String(), "WARN", "holds no AS numbers")
	expect.Error(t, errors.Join(server.Check(c.Server.Config()).Problems...), "holds no AS numbers")
}
