package visit

import (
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
	Problem string // why the last submission failed
	After   []byte // gemtext below the form: a preview or a conflict

	// Posted holds what the fields start with. Its token is shown again only if it is right.
	Posted
	AskToken   bool
	AskSummary bool
	// Question is the speed bump's. Its answer is the text, unless the form has a text of its own.
	Question string
}

// Posted is a submitted Form.
type Posted struct {
	Token, Text, Summary string
	Answer               string
	Base                 string // identifies the text that an edit started from
	HasBase              bool   // Phoebe's form has none
	Preview, Remember    bool

	File *PostedFile
	// The form for a file says KeepBoth, and the visitor can overrule it.
	KeepBoth, Replace bool
}

// PostedFile is an upload that is still to be read. The fields that follow it
// are filled in when Body has reached its end.
type PostedFile struct {
	Name, Type string
	Body       io.Reader
}

// Refill returns a form that holds what was posted, for another try.
func (r *Request) Refill(kind route.Form) *Form {
	form := &Form{Kind: kind}
	if posted := r.Posted(); posted != nil {
		if form.Posted, form.File = *posted, nil; r.TokenRefusal != nil {
			form.Token = ""
		}
	}
	return form
}
