package replay

import (
	"net/http"
	"net/netip"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/server/guard"
	"daphnis/internal/traffic"
)

// Entry is one request in a log.
type Entry struct {
	Time    time.Time
	Addr    netip.Addr
	URL     string
	Post    bool
	Ranged  bool
	Origin  bump.Origin
	Headers *agent.Headers // nil unless the log has them

	missing   bool          // the server answered 404
	forwarded string        // X-Forwarded-For
	own       *traffic.Line // the line, if it is from bump.log
}

// isRequest is false for the other events of bump.log, such as an answer or a restart.
func (e *Entry) isRequest() bool {
	if e.own == nil {
		return true
	}
	_, ok := e.own.Event.Method()
	return ok
}

// asked returns the cleaned path ("" for a malformed request), the input and the method.
func (e *Entry) asked() (path, input string, how bump.Method) {
	scheme, target := cutOrigin(e.URL)
	how = bump.WebGet
	switch scheme {
	case "gemini":
		how = bump.GeminiGet
	case "titan":
		var parameters string
		target, parameters, _ = strings.Cut(target, ";")
		how = bump.TitanUpload
		if parameters == "edit" {
			how = bump.TitanEdit
		}
	}
	if e.own != nil {
		how, _ = e.own.Event.Method()
	} else if e.Post {
		how = bump.WebPost
	}

	target, input, _ = strings.Cut(target, "?")
	path, _ = urlpath.Clean(target)
	if how == bump.WebGet {
		return path, urlpath.WebInput(input), how
	}
	return path, urlpath.Unescape(input), how
}

func (e *Entry) toProgram() *guard.Request {
	r := &guard.Request{Method: http.MethodGet}
	if e.Post {
		r.Method = http.MethodPost
	}
	_, r.Target = cutOrigin(e.URL)
	return r
}

// cutOrigin takes the scheme and the host off an absolute URL, and leaves any other as it is.
func cutOrigin(url string) (scheme, target string) {
	scheme, rest, found := strings.Cut(url, "://")
	if !found || strings.HasPrefix(url, "/") {
		return "", url
	}
	_, target, _ = strings.Cut(rest, "/")
	return scheme, "/" + target
}
