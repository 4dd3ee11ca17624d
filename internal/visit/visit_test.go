package visit_test

import (
	"fmt"
	"io/fs"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

func TestMethod(t *testing.T) {
	for want, r := range map[bump.Method]*visit.Request{
		bump.GeminiGet:   {},
		bump.TitanUpload: {Upload: &gemini.Upload{}},
		bump.TitanEdit:   {Edit: true},
		bump.WebGet:      {Web: &visit.Web{}},
		bump.WebPost:     {Web: &visit.Web{Post: true}}, // also if its form cannot be read
	} {
		expect.Equal(t, "the method", r.Method(), want)
	}
}

func FuzzATargetStaysOnTheHostAndReadsBackTheSame(f *testing.F) {
	for _, seed := range []string{
		"/", "/page/Caf%C3%A9?a b+c?d", "/50%25%3F?%2525", "/a\r\n20 x",
		"//evil.test/x", `/\evil.test`, "/%2F/evil.test", "/\t/evil.test", "/a/..//evil.test",
	} {
		f.Add(seed)
	}

	f.Fuzz(func(t *testing.T, target string) {
		r, ok := new(visit.Request).AtTarget(target)
		if !ok {
			return
		}

		link, err := url.Parse(r.Target())
		expect.NoError(t, err)
		expect.Equal(t, "the scheme and host", link.Scheme+link.Host, "")
		expect.NoText(t, r.Target(), "//", `\`, " ", "#")

		again, _ := r.AtTarget(r.Target())
		expect.Equal(t, "the path", again.Path, r.Path)
		expect.Equal(t, "the input", again.Input, r.Input)
	})
}

func TestTargetsThatAreRefused(t *testing.T) {
	for _, target := range []string{"", "page/A", "?/a", "gemini://evil.test/", "/../a", "/a/%2e%2e/b", "/%ff"} {
		_, ok := new(visit.Request).AtTarget(target)
		expect.Equal(t, target, ok, false)
	}
}

func TestARequestForAnotherAddressMayReadButNotWrite(t *testing.T) {
	r := &visit.Request{
		Addr:     netip.MustParseAddr("192.0.2.1"),
		Verbatim: "/theirs",
		Upload:   &gemini.Upload{},
		Web:      &visit.Web{Post: true, Posted: &visit.Posted{}},
		Editor:   &visit.Editor{},
		Access:   visit.Access{Spaces: []string{"h/club"}},
	}
	other := r.At("/page/A b", "c")

	expect.Equal(t, "the target", other.Target(), "/page/A%20b?c")
	expect.Equal(t, "the visitor", other.Addr, r.Addr)
	expect.Equal(t, "may read the club", other.Access.Opens("h/club"), true)
	expect.Equal(t, "the editor", other.Editor, nil)
	expect.Equal(t, "the method", other.Method(), bump.GeminiGet)
}

func TestAccess(t *testing.T) {
	for name, c := range map[string]struct {
		access       visit.Access
		member, club bool
	}{
		"a stranger":         {visit.Access{}, false, false},
		"of the whole wiki":  {visit.Access{All: true}, true, true},
		"of the club":        {visit.Access{Spaces: []string{"h/board", "h/club"}}, true, true},
		"of the root":        {visit.Access{Spaces: []string{"h"}}, true, false},
		"of another's club":  {visit.Access{Spaces: []string{"other/club"}}, true, false},
		"of a similar space": {visit.Access{Spaces: []string{"h/clubs"}}, true, false},
	} {
		expect.Equal(t, name+": is a member", c.access.IsMember(), c.member)
		expect.Equal(t, name+": may read the club", c.access.Opens("h/club"), c.club)
	}
}

func TestRequire(t *testing.T) {
	for client, want := range map[certs.Identity]gemini.Status{
		{Role: certs.Anonymous}:                 gemini.StatusCertificateRequired,
		{Role: certs.Stranger}:                  gemini.StatusNotAuthorized,
		{Role: certs.Stranger, OutOfDate: true}: gemini.StatusCertificateInvalid,
		{Role: certs.Editor}:                    0,
		{Role: certs.Admin}:                     0,
	} {
		r := &visit.Request{Client: client}
		refusal, _ := visit.Refusal(r.Require(certs.Editor))
		expect.Equal(t, fmt.Sprint("role ", client.Role), refusal.Status, want)
	}
}

func TestAFormIsRefilledWithoutItsTokenAndFile(t *testing.T) {
	typed := visit.Posted{Text: "My essay", Base: "7", Token: "s3cret", File: &visit.PostedFile{}}
	for name, web := range map[string]*visit.Web{"posted": {Posted: &typed}, "doubted": {Doubted: &typed}} {
		r := &visit.Request{Web: web}
		expect.Equal(t, name, r.Refill(route.Page).Posted, visit.Posted{Text: "My essay", Base: "7"})
		expect.Equal(t, name+": may be acted on", r.Posted() != nil, name == "posted")
	}

	expect.Equal(t, "the request's own token", typed.Token, "s3cret")
	expect.Equal(t, "over Gemini", new(visit.Request).Refill(route.Page).Posted, visit.Posted{})
}

func TestARedirectIsNeverCutOff(t *testing.T) {
	longest := "/" + strings.Repeat("x", gemini.MaxMeta-1)
	expect.Equal(t, "the longest", visit.Redirect(longest).Meta, longest)
	expect.Equal(t, "a longer one", visit.Redirect(longest+"x").Meta, "/")
}

func TestARefusalKeepsAllThatWasAddedInAnyOrder(t *testing.T) {
	links := func(err error) error { return visit.WithLinks(err, []byte("=> /\n")) }
	fault := func(err error) error { return visit.WithFault(err, visit.Conflict) }
	wrap := func(err error) error { return fmt.Errorf("in /srv/wiki: %w", err) }
	wait := visit.WithWait("Not so fast", time.Minute)

	for _, err := range []error{links(fault(wait)), fault(links(wait)), wrap(fault(wrap(links(wrap(wait)))))} {
		reply, ok := visit.Refusal(err)
		expect.Equal(t, "it is for visitors", ok, true)
		expect.Equal(t, "the status", reply.Status, gemini.StatusSlowDown)
		expect.Equal(t, "the words", reply.Meta, "Not so fast")
		expect.Equal(t, "the links", string(reply.Footer), "=> /\n")
		expect.Equal(t, "the fault", reply.Fault, visit.Conflict)
		expect.Equal(t, "the wait", reply.Wait, time.Minute)
	}

	busy, _ := visit.Refusal(links(wrap(visit.ErrBusy)))
	expect.Equal(t, "the wait when busy", busy.Wait, visit.RetryBusy)

	_, ok := visit.Refusal(links(fault(fs.ErrPermission)))
	expect.Equal(t, "an error of the system's is for visitors", ok, false)
}
