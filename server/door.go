package server

import (
	"errors"
	"io"
	"net"
	"slices"
	"time"

	"daphnis/certs"
	"daphnis/internal/visit"
	"daphnis/server/conns"
	"daphnis/server/gemini"
)

// scratch is enough for a page of 15 kB, as read and as shown.
type scratch [visit.Small]byte

// ServeGemini is the Gemini and Titan door.
func (s *Server) ServeGemini(w gemini.ResponseWriter, req *gemini.Request) {
	u := s.setup.Load()
	now := time.Now()
	memory := s.scratch.Get().(*scratch)
	defer s.scratch.Put(memory)
	r := &visit.Request{
		Context:     s.ctx,
		Time:        now,
		Host:        req.Host,
		Port:        u.port,
		Path:        req.Path,
		Input:       req.Query,
		Addr:        req.RemoteAddr,
		Client:      u.roster.Identify(now, req.Certificate),
		Certificate: req.Certificate,
		Upload:      req.Upload,
		Edit:        req.Edit,
		Scratch:     memory[:],
	}
	u.gate.ToWiki(r)
	u.scripts.Claim(r, req.URL)

	var cut func()
	if conn, ok := w.(interface{ Cut() }); ok {
		cut = conn.Cut
	}
	u.gate.Admit(r, cut)
	defer r.Release()
	reply := u.gate.Serve(r, func() error { return s.misdirected(u, req, r) })
	if err := r.Keep(cap(reply.Body)); err != nil {
		reply, _ = visit.Refusal(err)
	}

	w.WriteHeader(reply.Status, reply.Meta)
	if reply.Status != gemini.StatusSuccess {
		return
	}
	if err := send(r.Paced(w), reply, memory); err != nil {
		w.Abort()
		if !errors.Is(err, gemini.ErrClientGone) {
			s.log.Error("a download broke off", "error", err)
		}
	}
}

func send(w io.Writer, reply visit.Reply, memory *scratch) (err error) {
	switch {
	case reply.File != nil:
		defer reply.File.Close()
		_, err = io.CopyBuffer(w, struct{ io.Reader }{reply.File}, memory[:]) // a bare file would bring a buffer of its own
	case reply.Stream != nil:
		err = reply.Stream(w)
	default:
		_, err = w.Write(reply.Body)
		if err == nil {
			_, err = w.Write(reply.Footer)
		}
	}
	return err
}

// misdirected returns why a request is not one for this server, or nil.
func (s *Server) misdirected(u *setup, req *gemini.Request, r *visit.Request) error {
	switch {
	case req.Err != nil:
		return req.Err
	case isGeminiOff(u.config) && r.Client.Role != certs.Admin:
		return gemini.Errorf(gemini.StatusProxyRefused, "This wiki is only on the web")
	case !slices.Contains(u.config.Server.Hosts, req.Host):
		return gemini.Errorf(gemini.StatusProxyRefused, "This server has no capsule under the host name %s", req.Host)
	case req.Port != 0 && req.Port != u.port && !s.listensOn(req.Port):
		return gemini.Errorf(gemini.StatusProxyRefused, "This server has no capsule on port %d", req.Port)
	}
	return nil
}

func (s *Server) listensOn(port int) bool {
	return slices.ContainsFunc(s.geminiListeners, func(l net.Listener) bool { return conns.Port(l) == port })
}
