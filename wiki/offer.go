package wiki

import (
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
	"daphnis/internal/wiki/markdown"
)

// The values of visit.Posted.Accept.
const (
	acceptMarkdown = "markdown"
	acceptLinks    = "links"
)

// review shows a text unsaved, if that is asked for or there is something to offer.
func (c *call) review(form *visit.Form, name string, text []byte) (shown bool, err error) {
	accepted := form.Accept
	if accepted != "" {
		text, err = c.accept(form, name, string(text))
		if err != nil {
			return false, err
		}
		form.Preview = true
	}
	// A script sends no form id, and its text is saved as it is.
	isEditorsForm := form.ID != "" && c.r.Editor != nil
	mayInterrupt := isEditorsForm && !form.Offered && form.Unresolved == ""
	if !form.Preview && !mayInterrupt {
		return false, nil
	}

	previewed := text
	edit, found := c.pastedMarkdown(name, string(text), form.Preview)
	if found && accepted != acceptMarkdown {
		converted, notice, err := c.converted(edit)
		if err == nil {
			previewed = c.offerConversion(form, text, converted, notice)
		} else if form.Preview {
			form.Offers = append(form.Offers, visit.Offer{Text: "This looks like Markdown. " + err.Error() + "."})
		}
	}
	if !form.Preview && len(form.Offers) == 0 {
		return false, nil
	}

	if _, lines := c.mendLinks(name, string(text)); len(lines) > 0 {
		form.Offers = append(form.Offers, visit.Offer{
			Text:  "A link's address ends at the first space, so a space in a name is written %20. Did you mean this?",
			Lines: lines, Button: "Mend the links", Value: acceptLinks,
		})
	}
	c.preview(form, name, previewed)
	return true, nil
}

// offerConversion returns the text to preview: the converted one first, and after that the text as it is.
func (c *call) offerConversion(form *visit.Form, text, converted []byte, notice string) (previewed []byte) {
	offer := visit.Offer{
		Text:   "Not saved yet: this looks like Markdown, and pages are gemtext. The preview below shows it converted.",
		Button: "Convert to gemtext", Value: acceptMarkdown,
	}
	previewed = converted
	if form.Offered {
		offer.Text = "This looks like Markdown. The preview below shows it unconverted."
		previewed = text
	}
	offer.Text = strings.TrimSpace(offer.Text + " " + notice)
	form.Button = "Save unconverted"
	form.Offers = append(form.Offers, offer)
	form.Offered = true
	return previewed
}

// accept puts the outcome of an offer into the form.
func (c *call) accept(form *visit.Form, name, text string) (result []byte, err error) {
	result = []byte(text)
	switch form.Accept {
	case acceptLinks:
		mended, _ := c.mendLinks(name, text)
		result = []byte(mended)
	case acceptMarkdown:
		if edit, found := c.pastedMarkdown(name, text, true); found {
			result, _, err = c.converted(edit)
		}
	}
	if err == nil {
		form.Text = string(result)
	}
	return result, err
}

// pastedMarkdown looks at what an edit adds to a page. With orAll, a page that was saved as Markdown counts too.
func (c *call) pastedMarkdown(name, text string, orAll bool) (edit markdown.Edit, found bool) {
	data, _ := c.read(name) // without it, all of the text is new
	page, _ := textfile.Decode(data)
	edit = markdown.Split(string(page), text)
	if edit.Markdown() != "" {
		return edit, true
	}
	return markdown.Edit{{Text: text, IsMarkdown: true}}, orAll && markdown.Looks(text)
}

func (c *call) converted(edit markdown.Edit) (text []byte, notice string, err error) {
	if c.r.Editor == nil && len(edit.Markdown()) > maxConvertedForAnyone {
		return nil, "", refuse("Give the token to convert so long a text")
	}
	hasPage := func(name string) bool { return c.space.Page(c.present(typedName(name))) != nil }
	result, err := edit.Convert(markdown.Space{Prefix: c.space.prefix, HasPage: hasPage})
	if err != nil {
		return nil, "", refuse("It cannot be converted, since %v", err)
	}
	return result.Text, result.Notice(), nil
}

// maxConvertedForAnyone bounds the work that a stranger can cause by a preview.
const maxConvertedForAnyone = 32 << 10
