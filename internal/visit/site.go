package visit

import (
	"daphnis/bump"
	"daphnis/internal/traffic"
)

// A Site answers requests behind the gate: the wiki, a guarded web program, or
// a script. The door finds a request's site, and the gate treats all alike.
type Site interface {
	Handler
	// Describe is called once, before the speed bump decides.
	Describe(*Request) Description
}

// Description is what a site knows of a request.
type Description struct {
	Site string // under which name it is counted

	// Facts holds what it costs, what it is about and who asks. The gate adds what the connection tells.
	Facts  bump.Request
	Logged traffic.Asked

	NeedsPlace bool // among the costly views that are made at once
	// AsksInPlace has a question come as a refusal at the same address, and not by a
	// redirect to a page. A script would save that page as the file it wanted.
	AsksInPlace bool
}
