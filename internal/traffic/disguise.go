package traffic

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"strings"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
)

// disguise replaces what could tell who a visitor is.
type disguise struct {
	secret certs.Secret
	block  cipher.Block
}

func newDisguise(secret certs.Secret) disguise {
	block, _ := aes.NewCipher(secret.Sum("log addresses", nil)) // fails only for a wrong length
	return disguise{secret, block}
}

// address flips each bit of the visitor's address, or not, by a keyed function
// of the bits before it. So two pseudonyms share a network exactly as far as the
// addresses do. An IPv6 address keeps its first byte, which says what kind it is.
func (d disguise) address(addr netip.Addr) netip.Addr {
	visitor := bump.VisitorOf(addr)
	plain := visitor.Addr().AsSlice()
	first := 0
	if visitor.Addr().Is6() {
		first = 8
	}
	masked := visitor.Addr().AsSlice()
	for bit := first; bit < visitor.Bits(); bit++ {
		var in [aes.BlockSize]byte
		copy(in[:], plain[:bit/8+1])
		in[bit/8] &^= 0xff >> (bit % 8)
		in[14] = byte(len(plain))
		in[15] = byte(bit)
		d.block.Encrypt(in[:], in[:])
		masked[bit/8] ^= in[0] & (0x80 >> (bit % 8))
	}
	pseudonym, _ := netip.AddrFromSlice(masked)
	return pseudonym
}

func (d disguise) pass(id uint64) uint64 {
	if id == 0 {
		return 0
	}
	return binary.BigEndian.Uint64(d.secret.Sum("log passes", binary.BigEndian.AppendUint64(nil, id)))
}

func (d disguise) text(s string) string {
	return hex.EncodeToString(d.secret.Sum("log queries", []byte(s))[:8])
}

// url leaves out tickets, the addresses in an admin's URL, the way back from the question
// or from signing in, and Titan's parameters where they were sent to the wrong door.
func (d disguise) url(path, input string, m route.Match) string {
	if _, ours := urlpath.Under(path, route.BumpPath); ours {
		path = route.BumpPath
		if m.View != route.NoView {
			path = m.Path
		}
	}
	if m.Ticket != "" {
		path = route.WithoutTicket(path, m.Ticket)
	}
	// A way back holds a query, and the tickets that 0.1.0 made for comments have no mark.
	if m.Rest != "" && (m.View == route.SignIn || m.View == route.Comment) {
		path = route.WithoutTicket(path, m.Rest)
	}
	if before, parameters, found := strings.Cut(path, ";"); found {
		path = before + ";" + d.text(parameters)
	}
	path = urlpath.EscapePath("/" + strings.TrimPrefix(path, "/"))
	if strings.TrimSpace(input) != "" {
		path += "?" + d.text(input)
	}
	return path
}
