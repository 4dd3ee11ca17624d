package markdown_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/internal/expect"
	"daphnis/internal/markdown"
)

// conversions maps Markdown, with ' for a backtick, to gemtext.
func conversions() map[string]string {
	picture := "<data:image/png;base64," + strings.Repeat("A", 200) + ">"
	return map[string]string{
		"Title\n=====\nOne **bold**\nline,  \nand *two*.\n\n#### Deep": "" +
			"# Title\n\nOne bold line,\nand two.\n\n### Deep\n",
		"See [the rules](https://a.org/x_(y) \"T\")\nand [[Club nights]].": "" +
			"See the rules and Club nights.\n=> https://a.org/x_(y) the rules\n=> /s/page/Club%20nights Club nights\n",
		"- [One](One%20page.md#a)\n- [Two](<docs/my file.pdf>)": "" +
			"=> /s/page/One%20page#a One\n=> /s/file/my%20file.pdf Two\n",
		"- [x] done\n  - [ ] not\n    yet\n\n3. **cc**\n4. d": "" +
			"* ☑ done\n* – ☐ not yet\n\n3. cc\n4. d\n",
		"| Name | Fee |\n|---|--:|\n| 土星 | 5 |\n| [a](/b) \\| c | 10 |": "" +
			"'''table\nName   Fee\n-----  ---\n土星     5\na | c   10\n'''\n=> /b a\n",
		"**Go**\n~~~go\n\tx := **y**\n'''\n~~~\n\n    indented": "" +
			"Go\n\n'''go\n\tx := **y**\n '''\n'''\n\n'''\nindented\n'''\n",
		"Fact[^a], ~~not~~ 'a*b'.\n\n[^a]: Source.": "" +
			"Fact[1], ~not~ 'a*b'.\n\n[1] Source.\n",
		"> [!NOTE]\n> Bring\n> a torch.":                           "> Note:\n> Bring a torch.\n",
		"**No** <b>tags</b><br>but <name> &amp; \\&amp;<!-- x -->": "No tags\nbut <name> & &amp;\n",
		"<p><img src=\"a.png\" alt=\"A\"></p>\n\n**Hi**":           "A\n=> /s/file/a.png A\n\nHi\n",
		"**日本**の\n文章":                                              "日本の文章\n",
		"\\# **no** heading\n\n\\=> no link":                       " # no heading\n\n => no link\n",
		"\ufeff**One**\r\ntwo\r\n":                                 "One two\n",
		"Bring a torch, a chair and 'warm' clothes, since the nights\nare cold.\n\n- tea": "" +
			"Bring a torch, a chair and 'warm' clothes, since the nights are cold.\n\n* tea\n",
		// Obsidian
		"---\ntags:\n  - a\n---\n# T\n![[my photo.jpg|300]]\n\n==Read== [[dir/Rules#Fees|this]] or [[C#]]": "" +
			"# T\n\n=> /s/file/my%20photo.jpg my photo.jpg\n\n" +
			"Read this or C#\n=> /s/page/Rules this\n=> /s/page/C%23 C#\n\n'''properties\ntags:\n  - a\n'''\n",
		// Google Docs
		"# **Minutes** {#minutes}\n\n1\\. Fees \\- up\\!\n\n![][image1]\n\n[image1]: " + picture: "" +
			"# Minutes\n\n1. Fees - up!\n\n[Picture]\n",
		// Chat programs
		"*Plan* at <https://a.org|our site>\n• one\n• two": "Plan at our site\n* one\n* two\n=> https://a.org our site\n",
		"**Write** to a@b.org or www.b.org": "" +
			"Write to a@b.org or www.b.org\n=> mailto:a@b.org a@b.org\n=> http://www.b.org www.b.org\n",
	}
}

func ticks(text string) string { return strings.ReplaceAll(text, "'", "`") }

func TestConvert(t *testing.T) {
	for source, want := range conversions() {
		result, err := markdown.Convert(ticks(source), "/s")
		expect.NoError(t, err)
		expect.Equal(t, source, string(result.Text), ticks(want))
		expect.Equal(t, "whether it looks like Markdown: "+source, markdown.Looks(ticks(source)), true)
		expect.Equal(t, "whether the result does: "+want, markdown.Looks(ticks(want)), false)
		expect.Equal(t, "a notice for "+source, result.Notice() != "", strings.Contains(source, "base64"))
	}
}

func TestLinkLinesSurvive(t *testing.T) {
	result, err := markdown.Convert("**One**\n=> /a_b_ *A*\n=> /c\ntwo", "")
	expect.NoError(t, err)
	expect.Equal(t, "the text", string(result.Text), "One\n=> /a_b_ *A*\n=> /c\n\ntwo\n")
}

func TestGemtextIsNotTakenForMarkdown(t *testing.T) {
	texts := []string{
		"# Title\n## Part\n* one\n* two\n> quoted\n\nA line\nand another\n",
		"'''\n**bold** [a](https://b.org) [[Page]]\n|---|---|\n'''\n",
		"I *really* like it.\n- milk\n- eggs\n1. first\n2. second\n",
		"Run 'ls', then '[a](b.md)' and '**c**'.\n\n---\n",
		"2**10 and 3**4, a[i](x.y), f(**kwargs, **more), __init__, m[[1]], [[1, 2], [3]], [1](2)\n",
		"As shown [1] (see below), and [sic](really).\n[1]: https://a.org\n",
		"**Bold**, as some write it.\n=> /page/A A\n",
		"*** NEWS ***\n* * *\n|-----|\nf**k and s**t\n",
	}
	pages, _ := filepath.Glob("../../capsule-example/wiki/page/*")
	for _, page := range pages {
		data, err := os.ReadFile(page)
		expect.NoError(t, err)
		texts = append(texts, strings.ReplaceAll(string(data), "\n=>", "\n"))
	}
	for _, text := range texts {
		expect.Equal(t, text, markdown.Looks(ticks(text)), false)
	}
}

func TestSplitKeepsThePageApart(t *testing.T) {
	for _, c := range []struct {
		page string
		want markdown.Edit
	}{
		{"", markdown.Edit{New: "a\n"}},
		{"a\nb", markdown.Edit{Before: "a\nb\n\n", New: "c"}},
		{"a\nb\n", markdown.Edit{Before: "a\n", New: "x\ny\n", After: "\nb\n"}},
		{"a\n```\nb\n```\nc\n", markdown.Edit{Before: "a\n", New: "```\nb\n**x**\n```\n", After: "c\n"}},
	} {
		expect.Equal(t, c.page, markdown.Split(c.page, c.want.Before+c.want.New+c.want.After), c.want)
	}
}

func TestLimits(t *testing.T) {
	for unit, want := range map[string]string{"> ": "nested", "- ": "nested", "[a](": "marks", strings.Repeat("a", 200): "1 MB"} {
		_, err := markdown.Convert(strings.Repeat(unit, 6000)+"x", "")
		expect.Error(t, err, want)
	}
	_, err := markdown.Convert(strings.Repeat(strings.Repeat("a@b.c ", 4000)+"\n\n", 10), "")
	expect.Error(t, err, "too many")
	_, err = markdown.Convert(strings.Repeat("a|", 2000)+"\n"+strings.Repeat("-|", 2000)+"\n"+strings.Repeat("x\n", 2000), "")
	expect.Error(t, err, "table")
}

func FuzzConvert(f *testing.F) {
	for source := range conversions() {
		f.Add(ticks(source))
	}
	f.Fuzz(func(t *testing.T, source string) {
		result, _ := markdown.Convert(source, "")
		expect.Equal(t, "whether a block is left open", strings.Count("\n"+string(result.Text), "\n```")%2, 0)
	})
}
