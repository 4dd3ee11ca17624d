// Package web is the HTTP front door. It turns HTTP into the same requests as
// Gemini makes, sends them through the same gate, and renders the gemtext that
// comes back as HTML.
package web

import (
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gate"
	"daphnis/server/gemini"
	"daphnis/server/internal/crash"
	"daphnis/wiki"
)

const (
	headerTimeout = 10 * time.Second
	bodyTimeout   = time.Minute // for a whole form, and for each step of an upload
	idleTimeout   = time.Minute // between requests, and for each step of sending a reply
	maxHeaders    = 16 << 10
	maxTarget     = 4 << 10
)

// Options are what a Door needs.
type Options struct {
	Gate       gate.Gate
	Site       *wiki.Site
	Port       int                   // Gemini's
	Stylesheet string                // the operator's file, or ""
	IsProxy    func(netip.Addr) bool // whose X-Forwarded-For is believed
	Secret     certs.Secret
	Log        *slog.Logger

	// Guarded holds the sites of other programs, by their hosts.
	Guarded map[string]visit.Site

	// Signpost has the door say where the wiki is, instead of serving it.
	Signpost bool
	// GeminiOff leaves out the pages' addresses on Gemini.
	GeminiOff bool

	// Before is the door that this one replaces, if any. What it has sent still counts for Last-Modified.
	Before *Door
}

// Door is the http.Handler for one version of the config.
type Door struct {
	Options
	origins   *http.CrossOriginProtection
	ownPolicy string
	proxyHint sync.Once

	pages   *pageCache
	seconds *seconds
	packers chan *packer
	scratch sync.Pool // of *scratch
}

// scratch is enough for a page of 15 kB, as read and as shown.
type scratch [visit.Small]byte

// New returns a door.
func New(o Options) *Door {
	if o.Signpost {
		o.Gate.Wiki = signpost{o.Site}
		o.Gate.Doorman = nil
		o.Gate.Browsers = nil
		o.Guarded = nil
	}
	o.Gate.Wiki = assets{o.Gate.Wiki, o.Stylesheet}
	d := &Door{
		Options: o, origins: http.NewCrossOriginProtection(), ownPolicy: documentPolicy(),
		pages: newPageCache(), seconds: newSeconds(), packers: newPackers(),
	}
	if o.Before != nil {
		d.seconds = o.Before.seconds
		d.Before = nil
	}
	d.scratch.New = func() any { return new(scratch) }
	return d
}

// NewServer returns an HTTP server with our limits.
func NewServer(h http.Handler) *http.Server {
	return &http.Server{
		Handler:           h,
		MaxHeaderBytes:    maxHeaders,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       bodyTimeout,
		WriteTimeout:      bodyTimeout + idleTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          log.New(io.Discard, "", 0), // its lines name visitors' addresses

		DisableGeneralOptionsHandler: true,
	}
}

// exchange is one HTTP request on its way through the door.
type exchange struct {
	*Door
	w    http.ResponseWriter
	http *http.Request
	r    visit.Request
	web  visit.Web

	memory  *scratch
	upload  *parts
	gzip    bool
	status  int      // set when HTTP itself has the better word for a refusal
	viewKey uint64   // set if the reply may be recalled
	made    *content // the reply's body, once that is ready

	guardedHost string // set if the request names one
	keepForBack bool   // see isKeptForBack

	// The fields of a form that concern the door alone.
	opened     string
	wasDoubted bool
}

func (d *Door) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	whole := false
	defer func() {
		if !whole {
			panic(http.ErrAbortHandler) // net/http's way to cut a reply off
		}
	}()
	defer crash.Recover(d.Log, nil)

	x := &exchange{Door: d, w: w, http: req}
	defer x.r.Release()
	defer x.giveBackScratch()
	malformed := x.parse()
	d.Gate.Admit(&x.r, x.cut)
	if malformed == nil && x.r.Verbatim == "" {
		malformed = x.checkMethod()
	}

	x.memory = d.scratch.Get().(*scratch)
	x.r.Scratch = x.memory[:]
	x.r.Recall = x.recall
	x.r.Finish = x.finish
	whole = x.respond(d.Gate.Serve(&x.r, func() error { return malformed }))
}

func (x *exchange) giveBackScratch() {
	if x.memory != nil {
		x.scratch.Put(x.memory)
		x.memory = nil
		x.r.Scratch = nil
	}
}

// cut breaks off a transfer that has stalled.
func (x *exchange) cut() {
	control := http.NewResponseController(x.w)
	_ = control.SetReadDeadline(time.Unix(1, 0))
	_ = control.SetWriteDeadline(time.Unix(1, 0))
}

// checkMethod also reads a form, since the speed bump goes by its token.
func (x *exchange) checkMethod() error {
	takesForm := x.r.Route.Form != route.NoForm && !x.Signpost
	switch method := x.http.Method; {
	case method == http.MethodGet || method == http.MethodHead:
		return nil
	case method != http.MethodPost || !takesForm:
		x.w.Header().Set("Allow", "GET, HEAD")
		if takesForm {
			x.w.Header().Set("Allow", "GET, HEAD, POST")
		}
		return x.refuse(http.StatusMethodNotAllowed, "This address does not take that method")
	}

	x.web.Post = true
	foreign := x.origins.Check(x.http) != nil
	switch {
	case foreign && !x.mayBeOurs():
		return x.refuse(http.StatusForbidden, "This form was sent from another site")
	case x.precondition("", time.Time{}) != 0:
		return x.refuse(http.StatusPreconditionFailed, "A form has no entity tag")
	}
	if err := x.readForm(); err != nil {
		return err
	}
	posted := x.web.Posted
	if (foreign || x.wasDoubted) && !x.confirmed(posted) {
		return x.doubt()
	}
	return nil
}

func (x *exchange) refuse(status int, message string) error {
	x.status = status
	return gemini.Errorf(gemini.StatusBadRequest, "%s", message)
}
