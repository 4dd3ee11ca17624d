package web

import (
	"hash/maphash"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// precondition returns the status that a request's conditions call for, or 0
// (RFC 9110, section 13.2.2). A zero tag or time is one that the reply lacks.
func (x *exchange) precondition(tag string, modified time.Time) int {
	h := x.http.Header
	reading := x.http.Method != http.MethodPost
	date := func(name string) (t time.Time, ok bool) {
		if len(h[name]) != 1 || modified.IsZero() {
			return t, false
		}
		t, err := http.ParseTime(h[name][0])
		return t, err == nil
	}
	if tags := h["If-Match"]; len(tags) > 0 {
		if !anyTag(tags, tag, false) {
			return http.StatusPreconditionFailed
		}
	} else if t, ok := date("If-Unmodified-Since"); ok && modified.Unix() > t.Unix() {
		return http.StatusPreconditionFailed
	}
	if tags := h["If-None-Match"]; len(tags) > 0 {
		matched := anyTag(tags, tag, true)
		if matched && reading {
			return http.StatusNotModified
		}
		if matched {
			return http.StatusPreconditionFailed
		}
	} else if t, ok := date("If-Modified-Since"); ok && reading && modified.Unix() <= t.Unix() {
		return http.StatusNotModified
	}
	return 0
}

// anyTag compares a list of entity tags with ours, which holds no comma.
func anyTag(lists []string, tag string, weak bool) bool {
	for _, list := range lists {
		for theirs := range strings.SplitSeq(list, ",") {
			theirs = strings.TrimSpace(theirs)
			isOurs := theirs == tag || weak && theirs == "W/"+tag
			if theirs == "*" || tag != "" && isOurs {
				return true
			}
		}
	}
	return false
}

// seconds makes up for the coarseness of Last-Modified. It remembers what was
// sent within the very second that it was dated, and so may have had a successor
// with the same date.
type seconds struct {
	seed   maphash.Seed
	latest atomic.Pointer[httpDate]

	mu   sync.Mutex
	sent *simplelru.LRU[uint64, string] // the tag, or "" if there were several
}

func newSeconds() *seconds {
	sent, _ := simplelru.NewLRU[uint64, string](4096, nil) // fails only for a size below 1
	return &seconds{seed: maphash.MakeSeed(), sent: sent}
}

type httpDate struct {
	unix int64
	text string
}

// format keeps its latest result, since all views have the same date until the wiki changes.
func (s *seconds) format(t time.Time) string {
	date := s.latest.Load()
	if date == nil || date.unix != t.Unix() {
		date = &httpDate{t.Unix(), t.UTC().Format(http.TimeFormat)}
		s.latest.Store(date)
	}
	return date.text
}

// dated sets Last-Modified, and returns the time to hold conditions against.
func (x *exchange) dated(tag string, modified time.Time) time.Time {
	if modified.IsZero() {
		return modified
	}
	fresh := modified.Unix() >= x.r.Time.Unix()
	if fresh && modified.After(time.Now()) { // RFC 9110, section 8.8.2.1
		modified = time.Now()
	}
	x.set("Last-Modified", x.seconds.format(modified))

	h := x.http.Header
	if !fresh && len(h["If-Modified-Since"])+len(h["If-Unmodified-Since"])+len(h["If-Range"]) == 0 {
		return modified
	}
	type moment struct {
		host, path, input string
		second            int64
	}
	s := x.seconds
	key := maphash.Comparable(s.seed, moment{x.r.Host, x.r.Path, x.r.Input, modified.Unix()})
	tag = strings.TrimSuffix(strings.Trim(tag, `"`), "-gzip")
	s.mu.Lock()
	defer s.mu.Unlock()
	if earlier, known := s.sent.Get(key); known && earlier != tag {
		s.sent.Add(key, "")
		return modified.Add(time.Second) // as good as later than its date
	}
	if fresh {
		s.sent.Add(key, tag)
	}
	return modified
}
