package web_test

import (
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

const pasted = "Come to **all** [[Club nights]].\n"

func pressing(form capsuletest.Form, name, value string) capsuletest.Form {
	form[name] = value
	return form
}

func TestPastedMarkdownIsShownConvertedFirst(t *testing.T) {
	const edit, page = "/do/edit/Poem", "One line\nand another\n"
	const converted = page + "\nCome to all Club nights.\n=> /page/Club%20nights Club nights\n"
	c := start(t, "")
	c.Save("/page/Poem", page)
	offer := c.Post(edit, typed(c.Browse(edit), page+"\n"+pasted)).
		Is(200, "Not saved yet", `value="markdown"`, pasted, "<p>Come to all Club nights.</p>")
	capsuletest.ValidHTML(t, "the offer", offer.Body)

	accepted := c.Post(edit, pressing(formOn(offer), "accept", "markdown")).Is(200).Lacks("Markdown,")
	expect.Equal(t, "the text", formOn(accepted)["text"], converted)
	c.Get("/raw/Poem").Exactly(page)
	c.Post(edit, formOn(accepted)).Is(303)
	c.Get("/raw/Poem").Exactly(converted)
}

func TestAPasteIsNoticedBesideAnotherChange(t *testing.T) {
	const edit, page = "/do/edit/Links", "=> /page/Moons Moons\n"
	c := start(t, "")
	c.Save("/page/Links", page)
	c.Save("/page/F%23m", "A chord.")
	offer := c.Post(edit, typed(c.Browse(edit), "Top\n"+page+"See **bold** and [[F#m]]")).Is(200, "Not saved yet")
	accepted := c.Post(edit, pressing(formOn(offer), "accept", "markdown")).Is(200)
	expect.Equal(t, "the text", formOn(accepted)["text"], "Top\n"+page+"See bold and F#m\n=> /page/F%23m F#m\n")
}

func TestMarkdownCanBeKept(t *testing.T) {
	const edit = "/do/edit/Kept"
	c := start(t, "")
	offer := c.Post(edit, typed(c.Browse(edit), pasted)).Is(200, "Not saved yet")
	c.Post(edit, pressing(formOn(offer), "preview", "1")).Is(200, "unconverted", "<p>Come to **all** [[Club nights]].</p>")
	c.Post(edit, formOn(offer)).Is(303)
	c.Get("/raw/Kept").Exactly(pasted)

	// Later edits are not interrupted, but a preview still offers it.
	c.Post(edit, typed(c.Browse(edit), strings.Replace(pasted, "Come", "Go", 1))).Is(303)
	c.Post(edit, pressing(formOn(c.Browse(edit)), "preview", "1")).Is(200, "Convert to gemtext", "<p>Go to all Club nights.</p>")

	c.Post("/do/edit/Script", capsuletest.Form{"token": capsuletest.Token, "text": pasted}).Is(303)
	c.Get("/raw/Script").Exactly(pasted)
}

func TestAStrangerCannotHaveLongTextsConverted(t *testing.T) {
	c := start(t, "")
	long := strings.Repeat(pasted+"\n", 1100)
	c.Post("/do/edit/A", capsuletest.Form{"text": long, "preview": "1"}).Is(200, "Give the token to convert")
	c.Post("/do/edit/A", capsuletest.Form{"text": long, "accept": "markdown"}).Is(400, "Give the token to convert", long)
	c.Post("/do/edit/A", capsuletest.Form{"text": pasted, "accept": "markdown"}).Is(200, "Come to all Club nights")
	c.Get("/page/A").Is(51)
}

func TestThePreviewMendsLinksThatASpaceCutsShort(t *testing.T) {
	c := start(t, "")
	c.Save("/page/Club%20handbook", "Rules.")
	c.Write("wiki/file/my photo.jpg", "x")
	c.Browse("/do/edit/A").Is(200, "/page/Club%20handbook", "first space")
	for line, want := range map[string]string{
		"=> /page/Club handbook The handbook": "=> /page/Club%20handbook The handbook",
		"=>Club handbook":                     "=> Club%20handbook Club handbook",
		"=> /file/my photo.jpg a photo":       "=> /file/my%20photo.jpg a photo",
		"=> /page/Star party Our next one":    "=> /page/Star%20party Our next one",
		"=> /page/New Moon New Moon":          "=> /page/New%20Moon New Moon",
		"=> /page/Moons all about Pan":        "",
		"=> /page/Plans see the Plans":        "",
		"=> https://a.org/page/Club handbook": "",
		"```\n=> /page/Club handbook":         "",
	} {
		preview := c.Post("/do/edit/A", capsuletest.Form{"text": "Hi\n" + line, "preview": "1"}).Is(200)
		if want == "" {
			preview.Lacks("Mend the links")
			continue
		}
		preview.Is(200, `id="after"`, "=&gt;"+want[2:], "Mend the links")
		mended := c.Post("/do/edit/A", pressing(formOn(preview), "accept", "links")).Is(200).Lacks("Mend the links")
		expect.Equal(t, line, formOn(mended)["text"], "Hi\n"+want+"\n")
	}
}

func TestConvertingInChromium(t *testing.T) {
	c := start(t, "")
	b := openBrowser(t, c)
	b.arrive(200, "Edit New", b.visit("/do/edit/New"))
	b.arrive(200, "looks like Markdown", fill("#text", pasted), fill("#token", capsuletest.Token), press("#send"))
	b.arrive(200, "Come to all Club nights.", press(".offer button"))
	b.arrive(200, "What links here", press("#send"))
	c.Get("/raw/New").Exactly("Come to all Club nights.\n=> /page/Club%20nights Club nights\n")
}
