package visit

import (
	"cmp"
	"io"

	"daphnis/internal/route"
)

// Form asks the web door for a form that posts to the page's own URL.
type Form struct {
	Kind    route.Form
	Label   string // of the text
	Button  string
	Action  string // where to post, if not to the page itself
	Cancel  string // where to go instead
	Delete  string // where to delete what is edited
	Problem string // why the last submission failed

	Conflict []byte // gemtext above the button: a diff
	After    []byte // gemtext below the form: a preview
	AfterAt  string // the path that its links start from

	Offers []Offer

	// Posted holds what the fields start with. Its token is never shown again.
	Posted
	AskToken   bool
	AskSummary bool
	NewTab     bool // its reply must not replace the page
	SignsIn    bool // the token is all that it asks for
	// Question is the speed bump's. Its answer is the text, unless the form has a text of its own.
	Question string
}

// Offer is a change to a page's text that the editor can take with a button.
type Offer struct {
	Text          string
	Lines         []string // shown as they are
	Button, Value string
}

// Posted is a submitted Form.
type Posted struct {
	Token, Text, Summary string
	Answer               string
	Base                 string // identifies the text that an edit started from
	HasBase              bool   // Phoebe's form has none
	Preview, Remember    bool

	Accept  string // the Value of the offer whose button was pressed
	Offered bool   // converting has been offered, so a save is not held up again

	File     *PostedFile
	KeepBoth bool // if a file's name is taken
	Replace  bool // overrules KeepBoth, or the other side of a conflict

	KeepLocation bool // in a photo

	ID           string // new in each form that the door makes, unless an edit carries on in it; scripts send none
	Unresolved   string // the conflicts that have been shown, as merge.Disputes writes them
	Proof        string // stands for the token that was given in this form before
	Confirmation string // that a form of unknown origin is the visitor's own
}

// KeepLocationLabel names the box for Posted.KeepLocation.
const KeepLocationLabel = "Keep the location"

// PostedFile is an upload that is still to be read. The fields that follow it
// are filled in when Body has reached its end.
type PostedFile struct {
	Name, Type string
	Body       io.Reader
}

// Typed returns the submitted form even if it is doubted, or nil. It is only for showing again.
func (r *Request) Typed() *Posted {
	if r.Web == nil {
		return nil
	}
	return cmp.Or(r.Web.Posted, r.Web.Doubted)
}

// Refill returns a form that holds what was posted, for another try.
func (r *Request) Refill(kind route.Form) *Form {
	form := &Form{Kind: kind}
	if typed := r.Typed(); typed != nil {
		form.Posted = *typed
		form.File = nil
		form.Token = ""
	}
	return form
}

// NeedsToken reports whether an editor's form must ask for the token.
func (r *Request) NeedsToken() bool { return r.Editor == nil || r.Editor.Proof != ByCookie }
