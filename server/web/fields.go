package web

import (
	"cmp"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const gemtextHelp = `<details>
<summary>How to write gemtext</summary>
<pre tabindex="0">Each line is a paragraph.
# Title, ## Heading, ### Subheading
* A list item
&gt; A quotation
=&gt; /page/Name A link, on a line of its own
=&gt; /page/Club%20handbook A page with a space in its name
=&gt; /file/photo.jpg A picture
` + "```" + ` above and below keeps lines as they are</pre>
<p>A link's address ends at the first space, so write %20 or _ for a space in a page's name.
You can also paste Markdown: the wiki offers to convert it.</p>
</details>
`

func (x *exchange) form(out *markup, f *visit.Form) {
	out.putIf(f.Problem != "", "<p class=\"problem\" role=\"alert\">%s</p>\n", f.Problem)
	if !f.Preview {
		out.offers(f)
	}
	out.put(`<form method="post" action="%s"`, cmp.Or(f.Action, urlpath.EscapePath(x.r.Path)))
	out.putIf(f.Kind == route.File, ` enctype="multipart/form-data"`)
	out.putIf(x.holdsTypedPage(f), ` target="_self"`)
	out.putIf(f.NewTab, ` target="_blank"`)
	out.putIf(len(f.Offers) > 0, ` id="editor"`)
	out.put(">\n")

	x.hiddenFields(out, f)
	x.conflict(out, f)
	out.mainFields(f)
	out.putIf(f.AskSummary, `<label for="summary">Summary <small>(optional)</small></label>
<input id="summary" name="summary" value="%s" maxlength="160" dir="auto">
`, f.Summary)
	if f.AskToken {
		x.tokenFields(out, f)
	}
	// The file comes last, so that the server knows the token before it takes it.
	out.putIf(f.Kind == route.File, `<label for="file">%s</label>
<input id="file" name="file" type="file" required>
`, f.Label)

	if f.Question != "" && f.Kind != route.NoForm {
		out.put("<label for=\"answer\">%s", f.Question)
		out.putIf(f.AskToken, " <small>(not needed with the token)</small>")
		out.put("</label>\n<input id=\"answer\" name=\"answer\" autocomplete=\"off\">\n")
	}
	if x.web.Doubted != nil && f.Kind != route.NoForm {
		out.hidden("doubted", "1")
		out.checkbox("confirm", x.newConfirmation(), false, "I wrote this text myself, for "+x.r.Path)
	}
	x.buttons(out, f)
	out.put("</form>\n")
}

// mainFields are those that depend on the kind of form.
func (m *markup) mainFields(f *visit.Form) {
	const label = `<label for="text">%s</label>` + "\n"
	switch f.Kind {
	case route.Page:
		m.put(label, f.Label)
		m.put(`<textarea id="text" name="text" rows="16" dir="auto">`+"\n%t</textarea>\n", f.Text)
		m.put(gemtextHelp)
	case route.Line:
		m.put(label, f.Label)
		m.put(`<input id="text" name="text" value="%t" dir="auto" autocomplete="off" required>`+"\n", f.Text)
	case route.NoForm:
		m.put(label, f.Question)
		m.put(`<input id="text" name="text" autocomplete="off" required>` + "\n")
	case route.File:
		m.hidden("keep", "1")
		m.checkbox("replace", "1", f.Replace, "Replace a file of the same name. The old one can be restored.")
		m.checkbox("location", "1", f.KeepLocation,
			visit.KeepLocationLabel+". Otherwise, where a photo was taken is removed from it.")
	case route.Button:
	}
}

func (x *exchange) buttons(out *markup, f *visit.Form) {
	out.put(`<p class="buttons"><button id="send">%s</button>`, f.Button)
	out.putIf(f.Kind == route.Page, ` <button name="preview" value="1" formaction="#after">Preview</button>`)
	out.putIf(f.Cancel != "", ` <a href="%s" target="_self">Cancel</a>`, f.Cancel)
	if f.Kind == route.Page && len(x.Site.MIMETypes) > 0 {
		out.put(` <a href="%s/do/upload" target="_blank">Upload a file</a>`, x.Site.SpaceOf(x.r.Host, x.r.Path))
	}
	out.putIf(f.Delete != "", ` <a href="%s" class="delete" rel="nofollow">Delete</a>`, f.Delete)
	out.put("</p>\n")
}

// holdsTypedPage reports whether the reply is all that there is of an edited
// page. Its links open new tabs, since Back may only be able to send the form again.
func (x *exchange) holdsTypedPage(f *visit.Form) bool {
	return x.web.Post && f != nil && f.Kind == route.Page
}

func (x *exchange) hiddenFields(out *markup, f *visit.Form) {
	if f.Kind == route.NoForm {
		return
	}
	id := f.ID
	if id == "" || f.Kind != route.Page {
		id = desk.NewFormID(x.r.Time)
	}
	out.hidden("form", id)
	if x.carriesProof(f) {
		out.hidden("proof", x.Site.Desk.Proof(&x.r, id))
	}
	if f.Kind == route.Page && f.HasBase {
		out.hidden("base", f.Base)
		out.openedField(id, f.Base)
	}
	if f.Offered {
		out.hidden("offered", "1")
	}
	if f.Confirmation != "" {
		out.hidden("confirm", f.Confirmation)
	}
}

// carriesProof reports whether a form needs no token, since that has been given in it.
func (x *exchange) carriesProof(f *visit.Form) bool {
	return f.AskToken && x.r.Editor != nil && !f.SignsIn
}

// conflict puts the other edit above the text, where it is seen without scrolling.
func (x *exchange) conflict(out *markup, f *visit.Form) {
	if f.Unresolved != "" {
		out.hidden("unresolved", f.Unresolved)
	}
	if len(f.Conflict) > 0 {
		out.put("<section id=\"conflict\" class=\"after\" tabindex=\"0\">\n")
		out.gemtext(gemtext.HTML{Colour: true}, f.Conflict)
		out.put("</section>\n")
		out.checkbox("replace", "1", f.Replace, "Save my text as it is, and undo their change")
	}
}

func (x *exchange) tokenFields(out *markup, f *visit.Form) {
	hint := "the password for editing; whoever runs this wiki can give you one"
	if f.SignsIn {
		hint = "your password here; whoever runs this wiki can give you one"
	} else if x.carriesProof(f) {
		hint = "accepted; type it again only to be remembered"
	}
	out.put(`<label for="token">Token <small>(%s)</small></label>
<input id="token" name="token" type="password" autocomplete="current-password">
`, hint)
	if !f.SignsIn {
		out.checkbox("remember", "1", f.Remember, "Remember me for 30 days")
	}
}

func (m *markup) hidden(name, value string) {
	m.put("<input type=\"hidden\" name=\"%s\" value=\"%s\">\n", name, value)
}

func (m *markup) checkbox(name, value string, checked bool, label string) {
	m.put(`<label class="choice"><input id="%s" name="%s" type="checkbox" value="%s"`, name, name, value)
	m.putIf(checked, " checked")
	m.put("> %s</label>\n", label)
}
