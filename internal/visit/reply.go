package visit

import (
	"errors"
	"io"
	"os"
	"strings"
	"time"

	"daphnis/server/gemini"
)

// Reply is the answer to a Request, in Gemini's terms. Its content is Body
// and Footer, or File, or Stream.
type Reply struct {
	Status gemini.Status
	Meta   string

	Body   []byte
	Footer []byte                // gemtext after the body: links about the page
	File   *os.File              // closed by the door
	Stream func(io.Writer) error // called at most once

	// The rest matters to the web door only.
	Sent     bool // the site has written the reply itself
	Title    string
	Space    string // root-relative prefix of the space's URLs, or ""
	Modified time.Time
	Layout   Layout
	Tools    []byte // gemtext links for above the body
	Contents bool   // a long body gets a table of contents
	Own      bool   // the body is an HTML document that we made
	Robot    bool   // leave out links to costly views
	Form     *Form
	Widgets  []Widget
	AskAgain string // the question to show again under a refusal of the input
	Fault    Fault
	Wait     time.Duration // with StatusSlowDown
	Pass     time.Time     // the cookie now holds a pass until then
}

// Layout tells the web door what kind of view a body is.
type Layout string

// The layouts. Only prose shows images inline.
const (
	Prose   Layout = ""
	List    Layout = "list"
	Changes Layout = "changes"
	Diff    Layout = "diff" // the body's colour codes are ours
	Hits    Layout = "hits" // likewise
)

// Fault refines a refusal where HTTP has a better status than Gemini.
type Fault int

// The faults.
const (
	NoFault Fault = iota
	Forbidden
	Conflict
	NotAcceptable
	TooLarge
	WrongType
	BadGateway
)

// Gemtext is the media type of every view, before parameters.
const Gemtext = "text/gemini"

// IsGemtext reports whether a successful reply has gemtext in its Body.
func (r *Reply) IsGemtext() bool { return r.File == nil && strings.HasPrefix(r.Meta, Gemtext) }

// Page returns a successful reply of gemtext.
func Page(title string, body []byte) Reply {
	return Reply{Status: gemini.StatusSuccess, Meta: Gemtext + "; charset=utf-8", Title: title, Body: body}
}

// Prompt asks for a line of input.
func Prompt(question string) Reply { return Reply{Status: gemini.StatusInput, Meta: question} }

// Redirect sends the client to url. One that would not fit a reply is of no
// use cut off, so the client goes to the front page instead.
func Redirect(url string) Reply {
	if len(url) > gemini.MaxMeta {
		url = "/"
	}
	return Reply{Status: gemini.StatusRedirect, Meta: url}
}

// refined is a *gemini.Error with what the web can add to it.
type refined struct {
	error
	footer []byte
	fault  Fault
	wait   time.Duration
}

func (r refined) Unwrap() error { return r.error }

// refine keeps what has been added to err already.
func refine(err error) refined {
	r, _ := errors.AsType[refined](err)
	r.error = err
	return r
}

// WithLinks adds lines of gemtext to a *gemini.Error, for doors whose refusals have a body.
func WithLinks(err error, links []byte) error {
	r := refine(err)
	r.footer = links
	return r
}

// WithFault adds a Fault to a *gemini.Error.
func WithFault(err error, fault Fault) error {
	r := refine(err)
	r.fault = fault
	return r
}

// WithWait makes a refusal status 44. Only the web shows its words.
func WithWait(message string, wait time.Duration) error {
	return refined{error: &gemini.Error{Status: gemini.StatusSlowDown, Message: message}, wait: wait}
}

// Refusal returns the reply for err, if err is meant for visitors.
func Refusal(err error) (Reply, bool) {
	refusal, ok := errors.AsType[*gemini.Error](err)
	if !ok {
		return Reply{}, false
	}
	more, _ := errors.AsType[refined](err)
	if errors.Is(err, ErrBusy) {
		more.wait = RetryBusy
	}
	return Reply{Status: refusal.Status, Meta: refusal.Message, Footer: more.footer, Fault: more.fault, Wait: more.wait}, true
}
