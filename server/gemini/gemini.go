// Package gemini speaks the Gemini protocol (specification 0.24) and its
// upload companion Titan, as a server and as a client. It has the shape of
// net/http and knows nothing of wikis.
package gemini

import (
	"crypto/x509"
	"fmt"
	"io"
	"net/netip"
)

// Limits and defaults that the specification sets.
const (
	DefaultPort = 1965
	MaxURL      = 1024
	MaxMeta     = 1024
)

// Status is the two-digit code that starts a reply.
type Status int

// The statuses that this package and its users send.
const (
	StatusInput               Status = 10
	StatusSensitiveInput      Status = 11
	StatusSuccess             Status = 20
	StatusRedirect            Status = 30
	StatusPermanentRedirect   Status = 31
	StatusTemporaryFailure    Status = 40
	StatusUnavailable         Status = 41
	StatusSlowDown            Status = 44
	StatusPermanentFailure    Status = 50
	StatusNotFound            Status = 51
	StatusGone                Status = 52
	StatusProxyRefused        Status = 53
	StatusBadRequest          Status = 59
	StatusCertificateRequired Status = 60
	StatusNotAuthorized       Status = 61
	StatusCertificateInvalid  Status = 62
)

// Class returns the first status of s's group: 30 for 31.
func (s Status) Class() Status { return s / 10 * 10 }

// Error is a failure with a status, and a message fit for visitors.
type Error struct {
	Status  Status
	Message string
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an *Error.
func Errorf(status Status, format string, args ...any) error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

// Request is a parsed Gemini or Titan request.
type Request struct {
	Host  string // as CanonicalHost writes it
	Port  int    // 0 if the URL has none
	Path  string // decoded and cleaned
	Query string // decoded
	URL   string // as it was sent; a Titan URL can hold a token

	Upload *Upload // set for a Titan upload
	Edit   bool    // a Titan ";edit" request for the source

	RemoteAddr  netip.Addr
	Certificate *x509.Certificate // the client's, unverified; or nil

	// Err is set, and the URL's fields are not, when the request line is
	// malformed. Handlers see such requests so that they can count them; if
	// the handler writes nothing, the server replies with Err.
	Err *Error
}

// Upload is the part of a request that Titan adds.
type Upload struct {
	Size int64
	MIME string // lower case, without parameters; may be empty

	// Some clients percent-encode the token and some do not, and the bytes
	// do not say which. Token is decoded; RawToken is as sent.
	Token, RawToken string

	Summary string // why the change is made; our own parameter

	// Body yields Size bytes, or fails with ErrShortBody.
	Body io.Reader
}

// A Handler answers requests. It must not keep w or r after it returns.
type Handler interface {
	ServeGemini(w ResponseWriter, r *Request)
}

// HandlerFunc lets a function be a Handler.
type HandlerFunc func(ResponseWriter, *Request)

// ServeGemini calls f.
func (f HandlerFunc) ServeGemini(w ResponseWriter, r *Request) { f(w, r) }

// A ResponseWriter builds a reply.
type ResponseWriter interface {
	// WriteHeader starts the reply; later calls do nothing. The meta is made
	// to fit: one line, not empty, at most MaxMeta bytes.
	WriteHeader(status Status, meta string)
	// Write adds to the body, after "20 text/gemini" if no header was written.
	io.Writer
	// Abort marks the body as incomplete. The connection then closes without
	// close_notify, which is how a client can tell.
	Abort()
}
