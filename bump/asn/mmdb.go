package asn

import (
	"fmt"
	"net/netip"

	"github.com/oschwald/maxminddb-golang/v2"

	"daphnis/bump"
)

// maxSample is how many networks are looked at for one with an AS number.
const maxSample = 10_000

// mmdb is a database in the MaxMind DB format.
type mmdb struct{ reader *maxminddb.Reader }

func parseMMDB(data []byte) (bump.Locator, error) {
	reader, err := maxminddb.OpenBytes(data)
	if err != nil {
		return nil, err
	}
	db := mmdb{reader}
	looked := 0
	for result := range reader.Networks() {
		if ownerIn(result) != "" {
			return db, nil
		}
		looked++
		if looked == maxSample {
			break
		}
	}
	return nil, fmt.Errorf("%w; its type is %q", ErrNoNumbers, reader.Metadata.DatabaseType)
}

func (db mmdb) Locate(addr netip.Addr) (bump.Network, bool) {
	result := db.reader.Lookup(addr)
	if owner := ownerIn(result); owner != "" {
		return bump.Network{Prefix: result.Prefix(), Owner: owner}, false
	}
	return bump.Network{}, false
}

// ownerIn returns "" for a record without an AS number.
func ownerIn(result maxminddb.Result) string {
	// GeoLite2 and DB-IP have the first of each; IPinfo and others the rest.
	number := field(result, "autonomous_system_number", "asn")
	name := field(result, "autonomous_system_organization", "as_name", "name")
	if number == "" {
		return ""
	}
	return owner(number, name)
}

// field returns the first of some fields that holds text or a number.
func field(result maxminddb.Result, keys ...string) string {
	for _, key := range keys {
		var text string
		err := result.DecodePath(&text, key)
		if err == nil && text != "" {
			return text
		}

		var number uint32
		err = result.DecodePath(&number, key)
		if err == nil && number != 0 {
			return fmt.Sprint(number)
		}
	}
	return ""
}
