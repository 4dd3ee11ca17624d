package bump

import "time"

// A URL that was served lately is free, since people share links and crawlers want new ones.
const (
	freeFor     = time.Hour
	maxFreeURLs = 8192
)

// freeURLs are the latest costly URLs that were served.
type freeURLs struct {
	served map[uint64]stamp
	order  []uint64 // oldest first
}

func (f *freeURLs) has(url uint64, now instant) bool {
	return url != 0 && f.served[url].within(freeFor, now)
}

func (f *freeURLs) add(url uint64, now instant) {
	if f.served == nil {
		f.served = map[uint64]stamp{}
	}
	if _, known := f.served[url]; !known {
		f.order = append(f.order, url)
		if len(f.order) > maxFreeURLs {
			delete(f.served, f.order[0])
			f.order = f.order[1:]
		}
	}
	f.served[url] = now.stamp()
}
