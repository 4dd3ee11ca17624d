package web

import (
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"daphnis/internal/visit"
	"daphnis/wiki"
)

// leftCookie lists the spaces that were signed out of over HTTP, after its version.
// It is not signed, since it can only sign out.
const leftVersion = "1"

func (x *exchange) spacesLeft() (spaces []string) {
	fields := x.sessionsIn(leftCookie)
	if len(fields) == 0 || fields[0] != leftVersion {
		return nil
	}
	for _, field := range fields[1:] {
		if space, err := base64.RawURLEncoding.DecodeString(field); err == nil {
			spaces = append(spaces, string(space))
		}
	}
	return spaces
}

// setSpacesLeft adds to the cookie over HTTP, and removes it once a request over HTTPS has acted on it.
func (x *exchange) setSpacesLeft() {
	sessions := &x.web.Sessions
	switch {
	case x.secure():
		if len(sessions.Left) == 0 && len(x.spacesLeft()) > 0 {
			x.setCookie(leftCookie, "", -time.Hour)
		}
	case sessions.Leaving != "":
		spaces := append(x.spacesLeft(), sessions.Leaving)
		slices.Sort(spaces)
		spaces = slices.Compact(spaces)
		if len(spaces) >= maxSessions {
			spaces = []string{visit.AllSpaces}
		}
		fields := []string{leftVersion}
		for _, space := range spaces {
			fields = append(fields, base64.RawURLEncoding.EncodeToString([]byte(space)))
		}
		x.setCookie(leftCookie, strings.Join(fields, sessionSeparator), wiki.SessionLife)
	}
}
