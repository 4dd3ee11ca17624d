package wiki

import (
	"archive/tar"
	"compress/gzip"
	"io"
	"path"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/internal/share"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

const (
	// maxArchives is how many downloads of the whole wiki are packed at once. A visitor gets one.
	maxArchives = 2
	// archivePatience lets a download that has stalled be cut off.
	archivePatience = time.Second / 2
)

// data streams a space; the main one comes with the host's other spaces that the visitor may read.
func (c *call) data() (visit.Reply, error) {
	place := &share.Claim{Pool: c.archives, Visitor: bump.VisitorOf(c.r.Addr), Cut: c.r.Memory.Cut}
	if !place.Grow(c.r.Context, 1, archivePatience) {
		return visit.Reply{}, gemini.Errorf(gemini.StatusUnavailable,
			"The wiki is being downloaded just now, by you or by others; try again in a minute")
	}
	c.r.Hold(place)

	spaces := []*space{c.space}
	if c.space.name == "" {
		spaces = slices.DeleteFunc(slices.Clone(c.spacesInSight()), func(sp *space) bool { return sp.host != c.host })
	}
	stream := func(w io.Writer) error {
		packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // fails only for an unknown level
		archive := tar.NewWriter(packed)
		for _, sp := range spaces {
			if err := sp.Archive(archive, path.Join("wiki", sp.name)); err != nil {
				return err
			}
		}
		if err := archive.Close(); err != nil {
			return err
		}
		return packed.Close()
	}
	return visit.Reply{Status: gemini.StatusSuccess, Meta: "application/gzip", Title: "wiki.tar.gz", Stream: stream}, nil
}
