package static

import (
	"fmt"
	"iter"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

// Neighbours is what a host has besides its folders.
type Neighbours struct {
	Host string
	// Pages yields the address and text of each page of the wiki. It may be nil.
	Pages iter.Seq2[string, []byte]
	// Answers reports whether a redirect or a space has an address. It may be nil.
	Answers func(address string) bool
}

// DeadEnds names the folders that are linked to, but show neither an index nor a
// listing. Most other servers would list them.
func (s *Folders) DeadEnds(n Neighbours) (notes []string) {
	bare, linked := s.bareFolders()
	if len(bare) == 0 {
		return nil
	}
	entries, _ := s.entries(true) // Survey names what cannot be read
	for _, e := range entries {
		delete(bare, e.Address) // another mount has it
	}

	follow := func(address string, text []byte) {
		for link := range gemtext.Links(text) {
			path, isOurs := visit.Resolve(n.Host, &url.URL{Path: address}, link)
			target := strings.TrimSuffix(path, "/") + "/"
			if isOurs && bare[target] != "" && linked[target] == "" {
				linked[target] = address
			}
		}
	}
	for _, e := range entries {
		follow(e.Address, e.Read())
	}
	if n.Pages != nil {
		for address, text := range n.Pages {
			follow(address, text)
		}
	}

	for _, address := range slices.Sorted(maps.Keys(bare)) {
		if linked[address] == "" || n.Answers != nil && n.Answers(address) {
			continue
		}
		notes = append(notes, fmt.Sprintf("%q has no index.gmi, so the link to it from %q is dead; "+
			"write one, put %s there, or set listing = true in wiki.static",
			bare[address], linked[address], listingFile))
	}
	return notes
}

// bareFolders maps the address of each folder that shows nothing to its place on
// the disk. Listed maps the folders that a listing links to, to that listing.
func (s *Folders) bareFolders() (bare, listed map[string]string) {
	bare = map[string]string{}
	listed = map[string]string{}
	for _, m := range s.mounts {
		t, err := m.open(s.verdicts)
		if err != nil {
			continue
		}
		for f := range t.walk() {
			address := m.address(f.dir)
			switch {
			case t.showsListing(f.dir):
				for _, name := range f.names {
					if isFolder(name) {
						listed[address+name] = address
					}
				}
			case address != "/" && !t.hasIndex(f.dir): // the wiki has a front page
				bare[address] = filepath.Join(m.Dir, f.dir)
			}
		}
		t.close()
	}
	return bare, listed
}
