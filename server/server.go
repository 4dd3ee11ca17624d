// Package server assembles the daemon: listeners, reloads and shutdown.
package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"daphnis/admin"
	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/admin/browsers"
	"daphnis/internal/desk"
	"daphnis/internal/share"
	"daphnis/internal/traffic"
	"daphnis/internal/wiki/members"
	"daphnis/server/config"
	"daphnis/server/conns"
	"daphnis/server/gemini"
	"daphnis/wiki/store"
)

// All forms and replies that are in memory may take this much together, and one visitor's a third of it.
const memoryForAll = 24 << 20

// Server is a running capsule.
type Server struct {
	log      *slog.Logger
	logLevel slog.LevelVar
	secret   certs.Secret
	wiki     *store.Wiki
	engine   *bump.Engine
	blocks   *stateFile[bump.State]
	memo     *stateFile[bump.Memo]
	desk     *desk.Desk
	members  *members.Book
	traffic  *traffic.Log
	memory   *share.Pool
	admin    *admin.Pages
	browsers browsers.Register
	pool     *conns.Pool
	scratch  sync.Pool // of *scratch

	gemini                                        *gemini.Server
	web                                           []*http.Server
	geminiListeners, webListeners, adminListeners []net.Listener

	acme automatic

	// setup is all that a reload replaces. A request keeps the one it began with.
	setup     atomic.Pointer[setup]
	reloading sync.Mutex
	failure   atomic.Pointer[reloadFailure]

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start serves the capsule in dir until Shutdown, and logs to logTo.
func Start(dir string, logTo io.Writer) (*Server, error) {
	watcher := config.NewWatcher(filepath.Join(dir, config.FileName))
	c, err := config.Load(dir)
	if err != nil {
		return nil, err
	}

	s := &Server{engine: bump.New(c.Bump.Settings), desk: desk.New(), memory: share.NewPool(memoryForAll, memoryForAll/3)}
	s.scratch.New = func() any { return new(scratch) }
	s.logLevel.Set(c.Server.LogLevel)
	s.log = slog.New(slog.NewTextHandler(logTo, &slog.HandlerOptions{Level: &s.logLevel}))
	s.ctx, s.stop = context.WithCancel(context.Background())

	if c.Wiki.Dir == filepath.Join(dir, "wiki") { // any other that is missing is a typing mistake
		_ = os.Mkdir(c.Wiki.Dir, 0o777) // Open reports what is wrong
	}
	s.wiki, err = store.Open(c.Wiki.Dir, s.log)
	if err != nil {
		return nil, err
	}
	if err := s.open(c); err != nil {
		conns.CloseAll(slices.Concat(s.geminiListeners, s.webListeners, s.adminListeners, s.acme.secure, s.acme.redirected))
		return nil, errors.Join(err, s.wiki.Close())
	}

	s.serve()
	s.running.Go(func() { watcher.Run(s.ctx, s.Reload) })
	s.running.Go(s.housekeep)
	return s, nil
}

func (s *Server) openListeners(c *config.Config) (err error) {
	s.geminiListeners, err = s.listen(geminiAddresses(c), "server.listen")
	if err != nil {
		return err
	}
	s.webListeners, err = s.listen(c.Web.Listen, "web.listen")
	if err != nil {
		return err
	}
	s.adminListeners, err = s.listen(c.Admin.Listen, "admin.listen")
	if err != nil {
		return err
	}
	return s.openACME(c)
}

func (s *Server) open(c *config.Config) (err error) {
	if err := s.openListeners(c); err != nil {
		return err
	}

	if err := os.MkdirAll(c.StateDir(), 0o700); err != nil {
		return fmt.Errorf("cannot make the state folder: %w", err)
	}
	s.secret, err = certs.OpenSecret(filepath.Join(c.StateDir(), secretFile))
	if err != nil {
		return err
	}
	if identity := AdminIdentity(c); identity.Absent() {
		if err := identity.CreateIdentity("admin"); err != nil {
			return err
		}
	}

	s.members = s.openMembers(c)
	s.traffic = traffic.New(s.secret, s.log)
	s.admin = &admin.Pages{Engine: s.engine, Daemon: s, Desk: s.desk, Traffic: s.traffic, Browsers: &s.browsers}
	s.pool = conns.NewPool(c.Server.Limits, conns.Policy{Visitor: s.visitorOf, Drop: s.drop})
	s.pool.OnRefusedHeader(func() {
		s.log.Warn("closed a connection from a proxy in proxy_protocol whose PROXY header is missing or not valid; " +
			"further ones are not logged")
	})
	if err := s.apply(c); err != nil {
		return err
	}
	s.openState(c)
	return nil
}

const secretFile = "secret"

// AdminIdentity returns the admin's certificate that a capsule's first start makes.
func AdminIdentity(c *config.Config) certs.Pair {
	return certs.PairAt(filepath.Join(c.StateDir(), "admin"))
}

// Config returns the settings in force. The caller must not change them.
func (s *Server) Config() *config.Config { return s.setup.Load().config }

// GeminiAddr returns the first address that Gemini is served on. With Gemini off, it serves only the admin.
func (s *Server) GeminiAddr() netip.AddrPort {
	return s.geminiListeners[0].Addr().(*net.TCPAddr).AddrPort()
}

// WebAddr returns the first address that the web is served on, if it is.
func (s *Server) WebAddr() (netip.AddrPort, bool) { return firstAddr(s.webListeners) }

func firstAddr(listeners []net.Listener) (netip.AddrPort, bool) {
	if len(listeners) == 0 {
		return netip.AddrPort{}, false
	}
	return listeners[0].Addr().(*net.TCPAddr).AddrPort(), true
}

// AdminAddr returns the first address that /health and /metrics are served on, if they are.
func (s *Server) AdminAddr() (netip.AddrPort, bool) { return firstAddr(s.adminListeners) }

// PublicPort returns the Gemini port that links name.
func (s *Server) PublicPort() int { return s.setup.Load().port }

// Shutdown lets requests in flight finish, until ctx or server.shutdown_timeout
// ends; then it saves the blocks and releases the wiki.
func (s *Server) Shutdown(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, s.Config().Server.Shutdown)
	defer cancel()
	context.AfterFunc(ctx, s.stop)

	var doors sync.WaitGroup
	doors.Go(func() {
		if s.gemini.Shutdown(ctx) != nil {
			s.log.Warn("cut off Gemini requests that did not finish in time")
		}
	})
	for _, server := range s.web {
		doors.Go(func() {
			if server.Shutdown(ctx) != nil {
				_ = server.Close()
				s.log.Warn("cut off web requests that did not finish in time")
			}
		})
	}
	doors.Wait()

	s.stop()
	s.running.Wait()
	s.setup.Load().guarded.closeIdle()
	s.traffic.Use(nil, 0)
	_ = os.Remove(filepath.Join(s.Config().StateDir(), placeFile)) // a stale one does no harm
	return errors.Join(s.syncState(), s.wiki.Close())
}
