package server

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"daphnis/bump"
)

// monitor serves admin.listen. The text is Prometheus's exposition format 0.0.4,
// which is short enough to write without a library.
func (s *Server) monitor() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, _ *http.Request) {
		if err := s.wiki.Check(); err != nil {
			http.Error(w, "the wiki's folder cannot be read", http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		s.writeMetrics(w)
	})
	return mux
}

func (s *Server) writeMetrics(w io.Writer) {
	head := func(name, kind, help string) {
		fmt.Fprintf(w, "# HELP daphnis_%s %s\n# TYPE daphnis_%[1]s %[3]s\n", name, help, kind)
	}
	metric := func(name, kind, help string, value int64) {
		head(name, kind, help)
		fmt.Fprintf(w, "daphnis_%s %d\n", name, value)
	}
	flag := map[bool]int64{true: 1}
	counters, blocked, crawl := s.engine.Gauges(time.Now())
	health := s.Health()
	head("requests_total", "counter", "Requests, by the speed bump's verdict.")
	for verdict, n := range counters.Verdicts {
		fmt.Fprintf(w, "daphnis_requests_total{verdict=%q} %d\n", bump.Verdict(verdict), n)
	}
	head("site_requests_total", "counter", "Requests to each wiki, guarded program and script, by verdict.")
	for _, site := range health.Sites {
		for verdict, n := range site.Verdicts {
			fmt.Fprintf(w, "daphnis_site_requests_total{site=%q,verdict=%q} %d\n", site.Name, bump.Verdict(verdict), n)
		}
	}
	metric("blocks_total", "counter", "Blocks that began.", int64(counters.Blocks))
	metric("blocked_visitors", "gauge", "Visitors that are blocked now.", int64(blocked))
	metric("crawl", "gauge", "1 while a crawl from many addresses is on.", flag[crawl])
	metric("connections", "gauge", "Open connections.", int64(health.Connections))
	metric("connections_limit", "gauge", "The limit on open connections.", int64(health.MaxConns))
	metric("saves_total", "counter", "Changes to pages and files, other than on disk.", s.wiki.Saves())
	metric("last_reload_success", "gauge", "0 if the last change to the config was not applied.", flag[health.Failed.IsZero()])
	metric("last_reload_timestamp_seconds", "gauge", "When the settings in force were read.", health.Loaded.Unix())
}
