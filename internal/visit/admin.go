package visit

import "time"

// AdminSession is a browser's proof that an admin's certificate has let it in.
// It opens the admin pages and the speed bump, and gives no right in the wiki.
type AdminSession struct {
	Held     string // from the cookie
	SignedIn bool   // the gate has found that good
	Begun    string
	Ended    bool
}

// Widget is what the web door shows within a body, where gemtext has no form for it.
// Either Hours is set, or Action.
type Widget struct {
	At int // an offset in Body, at the start of a line

	Hours []Hour // a chart, oldest first

	Action string // where the form posts
	Button string
	Text   string // beside the button
	Field  bool   // Text is the label of a line to type
}

// Hour is one bar of a chart.
type Hour struct {
	Start                  time.Time
	Served, Asked, Refused uint64
}
