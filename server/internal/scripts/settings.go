// Package scripts runs Gemini programs: the files of a folder by CGI (RFC 3875),
// and servers of their own by SCGI. Either prints a whole Gemini reply.
package scripts

import (
	"strings"
	"time"
)

// DefaultTimeout is the time limit of a Program that sets none.
const DefaultTimeout = 10 * time.Second

// Settings are the programs' part of the config; docs/scripts.md explains each.
type Settings struct {
	Programs []Program
	AtOnce   int
}

// Defaults returns the settings of an empty config.
func Defaults() Settings { return Settings{AtOnce: 16} }

// Program answers for a path and all below it. It has either CGI or SCGI.
type Program struct {
	Path string // clean, without a final slash
	Host string // "" for every host

	CGI    string // a folder of scripts
	SCGI   string // "HOST:PORT", if there is no Socket
	Socket string // the Unix socket of an SCGI server

	Like    Like
	Timeout time.Duration
	Stderr  string // a file for the scripts' standard error; "" discards it
}

// Name returns the name under which the program's requests are counted.
func (p *Program) Name() string { return p.Host + p.Path }

// IsOn reports whether the program is served on a host.
func (p *Program) IsOn(host string) bool { return p.Host == "" || p.Host == host }

// Like names the server whose variables a program was written for.
type Like string

// The values of Program.Like.
const (
	Jetforce   Like = "jetforce"
	Gemserv    Like = "gemserv"
	Gmid       Like = "gmid"
	MollyBrown Like = "molly-brown"
	GmCapsule  Like = "gmcapsule"
)

// hash spells a certificate's SHA-256, which programs keep as their user's id.
func (l Like) hash(lowerHex string) string {
	switch l {
	case MollyBrown, GmCapsule:
		return lowerHex
	case Gmid:
		return "SHA256:" + lowerHex
	default:
		return "SHA256:" + strings.ToUpper(lowerHex)
	}
}

func (l Like) authType() string {
	if l == Jetforce || l == Gmid {
		return "CERTIFICATE"
	}
	return "Certificate"
}
