// Package visit is what the front doors (Gemini, Titan, HTTP) have in common
// with the speed bump, the admin pages and the wiki: one kind of request and
// one kind of reply.
package visit

import (
	"context"
	"crypto/x509"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/certs"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/share"
	"daphnis/server/gemini"
)

// Request is a visit through any door.
type Request struct {
	Context context.Context
	Time    time.Time
	Host    string // one of the configured hosts
	Port    int    // where visitors reach Gemini and Titan
	Path    string // as urlpath.Clean returns it
	Input   string // the answer to a prompt
	// Verbatim stands for Path and Input at a site that reads addresses in its own way.
	Verbatim string
	Addr     netip.Addr
	Client   certs.Identity

	Certificate *x509.Certificate // the client's, or nil

	// The door fills in these two. Without a Site, the gate takes the wiki.
	Site  Site
	Route route.Match // the wiki's or the speed bump's, if the path has one

	Upload *gemini.Upload // a Titan upload
	Edit   bool           // a Titan request for the source
	Web    *Web           // set at the web door

	Exported bool // made for a static copy: lists are not paged

	// The wiki fills in these before the speed bump decides.
	Editor       *Editor // nil unless the request may edit its space
	TokenRefusal error   // why the token that came with it does not count
	Access       Access
	Privacy      Privacy

	// Scratch is memory that the door lends until it has sent the reply; see Buffer.
	Scratch    []byte
	Memory     share.Claim // see Reserve
	held       []*share.Claim
	afterwards []func()
	// LeavePlace, if set, gives up the view's place before its site returns. It is safe for concurrent use.
	LeavePlace func()
	// Recall, if set, may spare the site its work with a reply that the door has kept.
	// It is asked once the speed bump has agreed, and told whether costly links are to be left out.
	Recall func(robot bool) (Reply, bool)
	// Finish, if set, is the door's work on a view's reply. It runs while the view has its place.
	Finish func(*Reply)
}

// Editor is someone with a right token or an editor's certificate.
type Editor struct {
	Name  string // of the token or the certificate; may be empty
	Token string // "" with a certificate
	Proof Proof
	Until time.Time // when a form's proof ends
}

// Proof is how an editor is known.
type Proof int

// The proofs.
const (
	ByCertificate Proof = iota
	ByToken             // in this very request
	ByTicket
	ByCookie
	BySignIn // a certificate that has given the token before
)

// Web is what only HTTP requests have.
type Web struct {
	Origin  string  // such as "https://example.org"
	Post    bool    // a form was sent
	Posted  *Posted // nil if it cannot be read
	Doubted *Posted // instead of Posted, if another site may have sent it
	Headers agent.Headers
	Cause   bump.Origin
	Ranged  bool
	Pass    bump.Pass // from its cookie

	Guarded bool // its host is another program's
	// A site that writes its reply itself gets these.
	Request *http.Request
	Writer  http.ResponseWriter

	Sessions Sessions
	Admin    AdminSession
}

// CookiePrefix starts the name of each of our cookies, after a "__Host-".
const CookiePrefix = "daphnis_"

// AllSpaces stands for every space in Sessions.
const AllSpaces = "*"

// Sessions are a browser's proofs of having signed in, one for each token.
// The door fills in Held, and the wiki the rest.
type Sessions struct {
	Held     []string // newest first
	Begun    string
	Ended    []string
	SignedIn bool // to the request's space

	// Over HTTP, a browser neither shows the sessions of HTTPS nor lets them be removed.
	// So the door notes which space was left, and the next request over HTTPS ends them.
	Leaving string   // the space that this request signs out of, as in Left
	Left    []string // each a space's prefix and a slash, or AllSpaces; the wiki empties it when that is done
	Secure  []string // those of Held that were begun over HTTPS
}

// Method returns how the request was made.
func (r *Request) Method() bump.Method {
	switch {
	case r.Upload != nil:
		return bump.TitanUpload
	case r.Edit:
		return bump.TitanEdit
	case r.Web == nil:
		return bump.GeminiGet
	case r.Web.Post:
		return bump.WebPost
	}
	return bump.WebGet
}

// IsTitan holds for an upload, and for a request for the source.
func (r *Request) IsTitan() bool { return r.Upload != nil || r.Edit }

// Posted returns the submitted form, or nil.
func (r *Request) Posted() *Posted {
	if r.Web == nil {
		return nil
	}
	return r.Web.Posted
}

// Origin returns the start of absolute URLs for the door that r came through.
func (r *Request) Origin() string {
	if r.Web != nil {
		return r.Web.Origin
	}
	return gemini.Origin(r.Host, r.Port)
}

// At returns the same visitor's request for another address.
func (r *Request) At(path, input string) *Request {
	return &Request{
		Time: r.Time, Host: r.Host, Port: r.Port, Path: path, Input: input,
		Addr: r.Addr, Client: r.Client, Access: r.Access,
	}
}

// AtTarget is At for what Target returned. Anyone may have written that, so the
// request is built anew from a cleaned path: it cannot name another host.
func (r *Request) AtTarget(target string) (*Request, bool) {
	rawPath, query, _ := strings.Cut(target, "?")
	path, err := urlpath.Clean(rawPath)
	if err != nil || !strings.HasPrefix(rawPath, "/") {
		return nil, false
	}
	return r.At(path, urlpath.Unescape(query)), true
}

// Target returns r's path and input as a root-relative URL.
func (r *Request) Target() string {
	if r.Verbatim != "" {
		return r.Verbatim
	}
	if r.Input == "" {
		return urlpath.EscapePath(r.Path)
	}
	return urlpath.EscapePath(r.Path) + "?" + urlpath.Escape(r.Input)
}

// Require returns nil if r's certificate has the role, and else the refusal.
func (r *Request) Require(role certs.Role) error {
	switch id := r.Client; {
	case id.Role >= role:
		return nil
	case id.Role == certs.Anonymous:
		return gemini.Errorf(gemini.StatusCertificateRequired, "This needs a client certificate")
	case id.OutOfDate:
		return gemini.Errorf(gemini.StatusCertificateInvalid, "Your certificate has expired or is not valid yet")
	default:
		return gemini.Errorf(gemini.StatusNotAuthorized,
			"Your certificate is not allowed here; its fingerprint is %s", id.Fingerprint)
	}
}

// A Handler answers requests. A *gemini.Error is shown to the visitor; any
// other error is logged.
type Handler interface {
	Serve(*Request) (Reply, error)
}

// A Doorman knows who may edit, and who may read.
type Doorman interface {
	// Identify sets the request's Editor, TokenRefusal, Access and Privacy.
	Identify(*Request)
	// NeedsEditor reports whether only editors may use a route.
	NeedsEditor(route.Route) bool
	// OpenToAll reports whether anyone may make a route's change.
	OpenToAll(route.Route) bool
	// HasPage reports whether the page that a request is about exists.
	HasPage(*Request) bool
}
