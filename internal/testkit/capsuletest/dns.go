package capsuletest

import (
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"daphnis/internal/testkit/expect"

	"golang.org/x/net/dns/dnsmessage"
)

// Zone maps "TYPE name" to records, for the types A, AAAA, PTR and TXT. A
// missing entry is NXDOMAIN.
type Zone map[string][]string

// Records that stand for a fault of the server.
const (
	Failure = "(SERVFAIL)"
	Silence = "(no answer)"
)

// DNS serves a zone on loopback until the test ends. It returns its address,
// and a log with a line for each question.
func DNS(t testing.TB, zone Zone) (address string, asked *Log) {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	expect.NoError(t, err)
	var serving sync.WaitGroup
	t.Cleanup(func() {
		_ = socket.Close()
		serving.Wait()
	})

	asked = new(Log)
	serving.Go(func() {
		packet := make([]byte, 1500)
		for {
			n, from, err := socket.ReadFrom(packet)
			if err != nil {
				return
			}
			var m dnsmessage.Message
			if m.Unpack(packet[:n]) == nil && len(m.Questions) == 1 && zone.answer(&m, asked) {
				answer, _ := m.Pack()
				_, _ = socket.WriteTo(answer, from)
			}
		}
	})
	return socket.LocalAddr().String(), asked
}

func (z Zone) answer(m *dnsmessage.Message, asked *Log) bool {
	q := m.Questions[0]
	key := strings.TrimPrefix(q.Type.String(), "Type") + " " + strings.TrimSuffix(q.Name.String(), ".")
	_, _ = asked.Write([]byte(key + "\n"))

	m.Response = true
	m.RecursionAvailable = true
	m.Additionals = nil
	records, known := z[key]
	if !known {
		m.RCode = dnsmessage.RCodeNameError
	}

	for _, record := range records {
		var body dnsmessage.ResourceBody
		switch {
		case record == Silence:
			return false
		case record == Failure:
			m.RCode = dnsmessage.RCodeServerFailure
			return true
		case q.Type == dnsmessage.TypeA:
			body = &dnsmessage.AResource{A: netip.MustParseAddr(record).As4()}
		case q.Type == dnsmessage.TypeAAAA:
			body = &dnsmessage.AAAAResource{AAAA: netip.MustParseAddr(record).As16()}
		case q.Type == dnsmessage.TypePTR:
			body = &dnsmessage.PTRResource{PTR: dnsmessage.MustNewName(record + ".")}
		default:
			body = &dnsmessage.TXTResource{TXT: []string{record}}
		}

		header := dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class, TTL: 60}
		m.Answers = append(m.Answers, dnsmessage.Resource{Header: header, Body: body})
	}
	return true
}
