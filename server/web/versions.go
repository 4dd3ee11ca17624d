package web

import (
	"fmt"
	"io/fs"
	"time"

	"daphnis/internal/base/urlpath"
)

// A replaced image must show at once. If browsers asked about each image on each
// visit, a gallery would use up the speed bump's limit on assets. So a page names
// the version of each image, and only an address with a version may be kept.

const (
	versionQuery = "v="
	// versionsLife is how long a page that names versions stays in the cache.
	// Nothing reports a file that is replaced on disk.
	versionsLife = 100 * time.Millisecond
)

func versionOf(file fs.FileInfo) string {
	return fmt.Sprintf("%x-%x", file.ModTime().UnixNano(), file.Size())
}

// versionedURL returns "" unless a file answers at the path.
func (x *exchange) versionedURL(path string) string {
	reply, _ := x.Site.Serve(x.r.At(path, "")) // the browser's own request will tell what is wrong
	if reply.File == nil {
		return ""
	}
	defer reply.File.Close()
	info, err := reply.File.Stat()
	if err != nil {
		return ""
	}
	return urlpath.EscapePath(path) + "?" + versionQuery + versionOf(info)
}

func (x *exchange) cachingOf(file fs.FileInfo) string {
	if x.http.URL.RawQuery == versionQuery+versionOf(file) {
		return "max-age=300"
	}
	return "no-cache"
}
