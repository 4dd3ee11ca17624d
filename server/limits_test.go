package server_test

import (
	"bytes"
	"crypto/rand"
	"io"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// stall starts to download the wiki, and reads no more than its status.
func stall(t *testing.T, v capsuletest.Visitor) string {
	conn := v.Dial()
	status := make([]byte, 2)
	t.Cleanup(func() { _ = conn.NetConn().Close() })
	_, err := io.WriteString(conn, v.Request("/do/data"))
	expect.NoError(t, err)
	_, err = io.ReadFull(conn, status)
	expect.NoError(t, err)
	return string(status)
}

func TestArchivesAreShared(t *testing.T) {
	suite.Slow(t)
	t.Parallel()
	noise := make([]byte, 24<<20) // more than the sockets hold
	_, _ = rand.Read(noise)
	c := capsuletest.Start(t, "", fixture.Files{"wiki/file/noise": string(noise)})
	start := time.Now()
	for _, next := range [][2]string{{"127.0.0.2", "20"}, {"127.0.0.2", "41"}, {"127.0.0.3", "20"}, {"127.0.0.4", "41"}} {
		// On a very slow machine, an earlier download has stalled for long enough to give way.
		if status := stall(t, c.From(next[0])); status != "20" || time.Since(start) < 2*time.Second {
			expect.Equal(t, "the status for "+next[0], status, next[1])
		}
	}
	c.Await("/do/data", "application/gzip")
}

func TestHandshakeIsLimited(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	for size, served := range map[int]bool{20 << 10: true, 40 << 10: false} {
		identity := capsuletest.Identity(t)
		for len(bytes.Join(identity.Certificate, nil)) < size {
			identity.Certificate = append(identity.Certificate, identity.Certificate[0])
		}
		reply, _ := c.As(identity).Try(c.Request("/"))
		expect.Equal(t, "served", reply.Status == 20, served)
	}
}

func TestCertificateEditorsAloneKeepAWikiLocked(t *testing.T) {
	editor := capsuletest.Identity(t)
	c := capsuletest.Start(t, "wiki.tokens = []\nwiki.editors = ['"+capsuletest.Fingerprint(editor)+"']", nil)
	for _, token := range []string{"", ";token=", ";token=hello"} {
		expect.Equal(t, "refused", strings.HasPrefix(c.As(capsuletest.Identity(t)).Put("/page/A"+token, "a").String(), "6"), true)
	}
	c.As(editor).Put("/page/A", "a").Is(30)
}

func TestQuestionLeavesRoomForItsAnswer(t *testing.T) {
	c := capsuletest.Start(t, "bump.restrict = 'always'\nbump.questions = [{question = '1?', answers = ['one']}]", nil)
	v := c.From("127.0.0.2")
	ask := v.Get("/do/search?" + strings.Repeat("x", 950)).Is(30).Meta
	v.Get(ask).Is(10, "1?")
	v.Get(ask + "?one").Is(30)
}
