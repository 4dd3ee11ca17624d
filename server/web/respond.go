package web

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/gemtext"
)

const (
	basePolicy = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'; img-src 'self'"
	pagePolicy = basePolicy + "; style-src 'self'; form-action 'self'"
	// filePolicy makes an uploaded HTML or SVG file inert, and gives it an origin of its own.
	filePolicy = basePolicy + "; style-src 'self' 'unsafe-inline'; media-src 'self'; font-src 'self'; form-action 'none'"

	htmlType = "text/html; charset=utf-8"
)

// documentPolicy admits the one inline stylesheet of the /html views.
func documentPolicy() string {
	sum := sha256.Sum256([]byte(wiki.Stylesheet()))
	return basePolicy + "; form-action 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// set takes pairs of canonical names and values.
func (x *exchange) set(pairs ...string) {
	h := x.w.Header()
	for i := 0; i < len(pairs); i += 2 {
		h[pairs[i]] = pairs[i+1 : i+2 : i+2]
	}
}

// finish makes the body of a reply, unless that is a file or a stream. Without
// memory for it, the reply becomes a refusal.
func (x *exchange) finish(reply *visit.Reply) {
	var err error
	isDone := reply.Sent || x.made != nil
	switch {
	case isDone || reply.Status.Class() == gemini.StatusRedirect || reply.Stream != nil:
		return
	case reply.File != nil:
		x.packFile(reply)
		return
	case reply.Status == gemini.StatusSuccess && !reply.IsGemtext():
		x.made = x.ready(reply.Meta, reply.Body, minPacked)
	default:
		x.made, err = x.page(reply)
	}
	if err == nil {
		err = x.r.Keep(cap(x.made.body))
	}
	if err != nil {
		*reply, _ = visit.Refusal(err)
		x.r.Memory.Release()
		x.made, _ = x.page(reply) // too short to need any
	}

	reply.Body = nil
	reply.Footer = nil
	if typed := x.r.Typed(); typed != nil {
		typed.Text = ""
	}
	if form := reply.Form; form != nil {
		x.keepForBack = x.isKeptForBack(form, reply.Status)
		reply.Form = &visit.Form{Question: form.Question}
	}
}

// respond writes the reply, and reports whether it is whole.
func (x *exchange) respond(reply visit.Reply) bool {
	if reply.Sent {
		return true
	}
	x.upload.drain()
	x.finish(&reply)
	x.giveBackScratch()
	x.setCommonHeaders(&reply)

	switch {
	case reply.Status.Class() == gemini.StatusRedirect:
		x.set("Location", x.location(reply.Meta))
		x.w.WriteHeader(x.statusOf(&reply))
	case reply.File != nil:
		defer reply.File.Close()
		return x.sendFile(&reply)
	case reply.Stream != nil:
		return x.sendStream(&reply)
	default:
		x.send(x.statusOf(&reply), x.made, reply.Modified)
	}
	return true
}

func (x *exchange) setCommonHeaders(reply *visit.Reply) {
	policy := pagePolicy
	caching := "private, no-cache"
	if reply.Own {
		policy = x.ownPolicy
	}
	passing := reply.Status != gemini.StatusSuccess || reply.Form != nil || x.web.Post
	isPrivatePage := x.r.Privacy == visit.Admitted && reply.File == nil // or Back would show it after signing out
	if (passing || isPrivatePage) && !x.keepForBack {
		caching = "no-store"
		reply.Modified = time.Time{}
	}
	x.set(
		"X-Content-Type-Options", "nosniff",
		"Referrer-Policy", "same-origin",
		"Content-Security-Policy", policy,
		"Cache-Control", x.privately(caching),
	)

	x.setAdminHeaders()
	x.setPass(reply)
	x.setSessions()
	x.setSpacesLeft()
	if x.web.Sessions.Leaving != "" {
		x.set("Clear-Site-Data", `"cache"`)
	}
	if reply.Wait > 0 {
		x.set("Retry-After", strconv.Itoa(units.Seconds(reply.Wait)))
	}
}

// privately keeps what is at a private address out of shared caches.
func (x *exchange) privately(caching string) string {
	if x.r.Privacy == visit.Public || strings.HasPrefix(caching, "private") {
		return caching
	}
	return "private, " + caching
}

// location keeps a browser on the web where a redirect names our own Gemini address.
func (x *exchange) location(url string) string {
	if !strings.HasPrefix(url, "/") || strings.HasPrefix(url, "//") {
		if u, ok := gemtext.ParseURL(url); ok {
			if u.Scheme == "" && u.Host != "" {
				u.Scheme = "gemini"
			}
			return x.links().href(u)
		}
	}
	return url
}

// send ignores Range: what is made anew each time is sent whole.
func (x *exchange) send(status int, c *content, modified time.Time) {
	if status == http.StatusOK && !x.web.Post {
		x.set("Etag", c.tag, "Vary", "Accept-Encoding")
		if unmet := x.precondition(c.tag, x.dated(c.tag, modified)); unmet != 0 {
			x.w.WriteHeader(unmet)
			return
		}
	}
	x.set("Content-Type", c.mediaType, "Content-Length", strconv.Itoa(len(c.body)))
	if c.packed {
		x.set("Content-Encoding", "gzip", "Vary", "Accept-Encoding")
	}
	x.w.WriteHeader(status)
	if len(c.body) <= visit.Small {
		_, _ = x.w.Write(c.body) // net/http knows if the client has gone
	} else {
		_, _ = x.r.Paced(steady{x.w}).Write(c.body)
	}
}
