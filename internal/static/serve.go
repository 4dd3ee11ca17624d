package static

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"mime"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/htmlindex"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const (
	// maxText is the largest gemtext that is converted and rendered; a larger one is sent as it is.
	maxText     = 16 << 20
	listingSize = 5000
	// maxPreamble is how much of the text above a listing is shown.
	maxPreamble = 16 << 10
	// maxRobots is how much of a robots.txt crawlers must read (RFC 9309, section 2.5).
	maxRobots = 500 << 10
)

// Folders are the mounts of one host. It is safe for concurrent use.
type Folders struct {
	mounts   []Mount // longest path first
	gemtext  string  // the media type of pages
	library  library
	verdicts *verdicts
}

// New returns the folders of a host, whose gemtext has the given type unless a .meta file says otherwise.
func New(mounts []Mount, gemtext string) *Folders {
	mounts = slices.Clone(mounts)
	slices.SortStableFunc(mounts, func(a, b Mount) int { return len(b.Path) - len(a.Path) })
	return &Folders{mounts: mounts, gemtext: gemtext, verdicts: newVerdicts()}
}

// covers returns what follows the mount's path in a clean one. A folder at the root does not reach into a space.
func (m Mount) covers(path string, inSpace bool) (rest string, ok bool) {
	if inSpace && m.Path == "/" {
		return "", false
	}
	return urlpath.Under(path, m.Path)
}

// IsPrivate reports whether a private folder is among those with the longest path that cover a clean one.
func (s *Folders) IsPrivate(path string, inSpace bool) bool {
	var longest string
	for _, m := range s.mounts {
		_, ok := m.covers(path, inSpace)
		if !ok || len(m.Path) < len(longest) {
			continue
		}
		if m.Private {
			return true
		}
		longest = m.Path
	}
	return false
}

// Serve answers from a mounted folder, if one has something to say. A private
// folder answers only where IsPrivate holds, and the caller must guard that.
func (s *Folders) Serve(r *visit.Request, inSpace bool) (reply visit.Reply, found bool, err error) {
	for _, m := range s.mounts {
		rest, ok := m.covers(r.Path, inSpace)
		if !ok || isHidden(rest) {
			continue
		}
		if m.Private && !s.IsPrivate(r.Path, inSpace) { // a public folder at a longer path hides it
			continue
		}
		t, err := m.open(s.verdicts)
		if err != nil {
			return reply, true, err
		}
		reply, err = s.from(r, t, strings.Trim(rest, "/"))
		t.close()
		if !errors.Is(err, fs.ErrNotExist) {
			return reply, true, err
		}
	}
	return visit.Reply{}, false, nil
}

func (s *Folders) from(r *visit.Request, t *tree, name string) (visit.Reply, error) {
	info, err := t.stat(name)
	isDir := err == nil && info.IsDir()
	dir := strings.TrimPrefix(name+"/", "/")
	switch {
	case isDir && t.whyNotHere(dir) != "":
		return visit.Reply{}, fs.ErrNotExist
	case isDir && !isFolder(r.Path): // or relative links would miss
		return visit.Reply{Status: gemini.StatusPermanentRedirect, Meta: urlpath.EscapePath(r.Path) + "/"}, nil
	case !isFolder(r.Path):
		return s.file(r, t, name)
	}

	index := t.indexOf(dir)
	if index == "" {
		index = dir + "index.gmi" // a .meta file may speak for it
	}
	reply, err := s.file(r, t, index)
	if errors.Is(err, fs.ErrNotExist) && isDir && t.lists(dir) {
		return s.listing(r, t, dir)
	}
	return reply, err
}

func (s *Folders) file(r *visit.Request, t *tree, name string) (visit.Reply, error) {
	p, hasPreset := t.presetFor(name)
	if p.status != 0 {
		return statusReply(p), nil
	}
	f, info, err := t.openServed(name)
	if err != nil {
		return visit.Reply{}, err
	}

	mediaType := TypeByName(name) + p.value
	if p.isType() {
		mediaType = p.value
	}
	base, _, _ := strings.Cut(mediaType, ";")
	if strings.TrimSpace(base) != visit.Gemtext || info.Size() > maxText {
		if !p.isType() || base != Unknown {
			mediaType = Label(f, mediaType)
		}
		return visit.Reply{Status: gemini.StatusSuccess, Meta: mediaType, Title: info.Name(), File: f}, nil
	}

	defer f.Close()
	if !hasPreset {
		mediaType = s.gemtext
	}
	return page(r, f, info, mediaType)
}

func statusReply(p preset) visit.Reply {
	reply := visit.Reply{Status: p.status, Meta: p.value}
	if seconds, err := strconv.Atoi(p.value); err == nil && p.status == gemini.StatusSlowDown {
		reply.Wait = time.Duration(seconds) * time.Second
	}
	return reply
}

// page serves gemtext as UTF-8, unless a .meta file names its charset and the door can pass that on.
func page(r *visit.Request, f *os.File, info fs.FileInfo, mediaType string) (visit.Reply, error) {
	if err := r.ReserveToShow(info.Size()); err != nil {
		return visit.Reply{}, err
	}
	text := r.Buffer(int(info.Size()))[:info.Size()]
	n, err := io.ReadFull(f, text)
	text = text[:n]
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return visit.Reply{}, err
	}

	_, parameters, _ := mime.ParseMediaType(mediaType)
	charset := strings.ToLower(parameters["charset"])
	encoding, err := htmlindex.Get(charset)
	switch {
	case charset == "" || charset == "utf-8":
		text, _ = textfile.Decode(text)
	case err == nil && (r.Web != nil || r.Exported):
		text, _ = encoding.NewDecoder().Bytes(text) // what it cannot read, it replaces
	}

	title, ok := gemtext.Title(text)
	if !ok {
		title = path.Base(r.Path)
	}
	return visit.Reply{
		Status:   gemini.StatusSuccess,
		Meta:     mediaType,
		Title:    title,
		Body:     text,
		Modified: info.ModTime(),
		Contents: true,
	}, nil
}

func (s *Folders) listing(r *visit.Request, t *tree, dir string) (visit.Reply, error) {
	names, _, err := list(t.root, dir)
	from, _ := strconv.ParseUint(r.Input, 10, 30)
	start := min(int(from), len(names))
	end := min(int(from)+listingSize, len(names))
	title := "Index of " + r.Path
	here := urlpath.EscapePath(r.Path)

	var doc gemtext.Doc
	preamble := t.preamble(dir)
	if own, ok := gemtext.Title(preamble); ok {
		title = own
	} else {
		doc.Heading(1, title)
	}
	doc.Include(preamble)
	for _, name := range names[start:end] {
		if t.whyNot(dir+name) == "" {
			doc.Link(here+urlpath.EscapePath(name), name)
		}
	}
	if end < len(names) {
		doc.Gap()
		doc.Link(here+"?"+strconv.Itoa(end), "More…")
	}
	return visit.Reply{
		Status:   gemini.StatusSuccess,
		Meta:     s.gemtext,
		Title:    title,
		Body:     doc,
		Layout:   visit.List,
		Modified: r.Time,
	}, err
}

// preamble returns the gemtext that Agate or Molly Brown shows above a listing.
func (t *tree) preamble(dir string) []byte {
	for _, name := range []string{listingFile, mollyHeadFile} {
		if text := t.read(dir+name, maxPreamble); len(bytes.TrimSpace(text)) > 0 {
			return text
		}
	}
	return nil
}

// Robots returns the robots.txt of each public folder that is mounted at the root.
func (s *Folders) Robots() (texts [][]byte) {
	for _, m := range s.mounts {
		if m.Path == "/" && !m.Private {
			texts = append(texts, m.read("robots.txt", maxRobots))
		}
	}
	return texts
}
