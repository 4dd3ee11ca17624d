package wiki

import (
	"slices"
	"strings"

	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/static"
	"daphnis/wiki/store"
)

// Settings are the wiki's part of the config; docs/settings.md explains each.
type Settings struct {
	Dir       string
	Title     string
	MainPage  string
	MenuPages []string
	Lang      []string
	Footer    string
	Timezone  string   // as package time names it; "" is UTC
	Spaces    []string // "NAME" on every host, or "HOST/NAME"
	Static    []Mount
	Redirects []Redirect

	Tokens      []string
	SpaceTokens map[string][]string // keyed like Spaces
	Comments    Comments
	MIMETypes   []string
	MaxPageSize int64
	MaxFileSize int64

	NamedTokens     map[string]string // by the editor's name
	TokenGuesses    int
	MaxCommentsSize int64 // 0 is no limit

	Private       bool     // the whole wiki
	PrivateSpaces []string // written like Spaces
	ReaderTokens  []string
	Readers       []certs.Fingerprint
}

// Comments says who may comment.
type Comments string

// The values of Settings.Comments.
const (
	CommentsToken Comments = "token" // whoever may edit
	CommentsOpen  Comments = "open"
	CommentsOff   Comments = "off"
)

// Mount serves a folder of static files.
type Mount struct {
	Path    string // clean, and "/" for the whole capsule
	Dir     string
	Host    string // "" for every host
	Listing bool
	Private bool
}

const defaultTokenGuesses = 10

// Defaults returns the settings of an empty config.
func Defaults() Settings {
	return Settings{
		Dir:             "wiki",
		Timezone:        "UTC",
		MainPage:        "Welcome",
		Comments:        CommentsToken,
		MaxPageSize:     1e6,
		MaxFileSize:     10e6,
		TokenGuesses:    defaultTokenGuesses,
		MaxCommentsSize: 50e6,
	}
}

// SpacesOf returns the names of a host's spaces.
func (s *Settings) SpacesOf(host string) (names []string) {
	for _, entry := range s.Spaces {
		name := strings.TrimPrefix(entry, host+"/")
		if !strings.Contains(name, "/") && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// MountsOf returns a host's static folders.
func (s *Settings) MountsOf(host string) (mounts []static.Mount) {
	for _, m := range s.Static {
		if m.Host == "" || m.Host == host {
			mounts = append(mounts, static.Mount(m))
		}
	}
	return mounts
}

// SpaceDir returns the folder of a space within the wiki; name is "" for the main one.
func SpaceDir(hosts []string, host, name string) string {
	if len(hosts) == 1 {
		host = ""
	}
	if dir := strings.Trim(host+"/"+name, "/"); dir != "" {
		return dir
	}
	return "."
}

// IsRoute reports whether a path that starts with this segment is the wiki's own.
func IsRoute(segment string) bool { return route.Owns(segment) }

// ReservedSpace reports whether no space can have this name.
func ReservedSpace(name string) bool { return IsRoute(name) || store.Reserved(name) }
