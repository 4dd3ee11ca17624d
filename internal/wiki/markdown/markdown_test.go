package markdown_test

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/wiki/markdown"
)

// conversions maps Markdown, with ' for a backtick, to gemtext.
func conversions() map[string]string {
	picture := "<data:image/png;base64," + strings.Repeat("A", 200) + ">"
	return map[string]string{
		"Title\n=====\nOne **bold**\nline,  \nand *two*.\n\n#### Deep": "" +
			"# Title\n\nOne bold\nline,\nand two.\n\n### Deep\n",
		"See [the rules](https://a.org/x_(y) \"T\")\nand [[Club nights]].": "" +
			"See the rules and Club nights.\n=> https://a.org/x_(y) the rules (T)\n=> /s/page/Club%20nights Club nights\n",
		"- [One](One%20page.md#a)\n- [Two](<docs/my file.pdf>)": "" +
			"=> /s/page/One%20page#a One\n=> /s/file/my%20file.pdf Two\n",
		"- [x] done\n  - [ ] not\n    yet\n\n3. **cc**\n4. d": "" +
			"* ☑ done\n* – ☐ not\nyet\n\n3. cc\n4. d\n",
		"| Name | Fee |\n|---|--:|\n| 土星 | 5 |\n| [a](/b) \\| c | 10 |": "" +
			"'''table\nName   Fee\n-----  ---\n土星     5\na | c   10\n'''\n=> /b a\n",
		"**Go**\n~~~go\n\tx := **y**\n'''\n~~~\n\n    indented": "" +
			"Go\n\n'''go\n\tx := **y**\n '''\n'''\n\n'''\nindented\n'''\n",
		"Fact[^a], ~~not~~ 'a*b'.\n\n[^a]: Source.": "" +
			"Fact[1], ~not~ 'a*b'.\n\n[1] Source.\n",
		"> [!NOTE]\n> Bring\n> a torch.":                           "> Note:\n> Bring\n> a torch.\n",
		"**No** <b>tags</b><br>but <name> &amp; \\&amp;<!-- x -->": "No tags\nbut <name> & &amp;\n",
		"<p><img src=\"a.png\" alt=\"A\"></p>\n\n**Hi**":           "A\n=> /s/file/a.png A\n\nHi\n",
		"**日本**の文章は単語の間に空白を入れずに書く\n文章":                             "日本の文章は単語の間に空白を入れずに書く文章\n",
		"\\# **no** heading\n\n\\=> no link":                       " # no heading\n\n => no link\n",
		"\ufeff**One**\r\ntwo\r\n":                                 "One\ntwo\n",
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
		result, err := markdown.Convert(ticks(source), markdown.Space{Prefix: "/s"})
		expect.NoError(t, err)
		expect.Equal(t, source, string(result.Text), ticks(want))
		expect.Equal(t, "whether it looks like Markdown: "+source, markdown.Looks(ticks(source)), true)
		expect.Equal(t, "whether the result does: "+want, markdown.Looks(ticks(want)), false)
		expect.Equal(t, "a notice for "+source, result.Notice() != "", strings.Contains(source, "base64"))
	}
}

func TestLinkLinesSurvive(t *testing.T) {
	result, err := markdown.Convert("**One**\n=> /a_b_ *A*\n=> /c\ntwo", markdown.Space{})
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
	pages, _ := filepath.Glob("../../../capsule-example/wiki/page/*")
	for _, page := range pages {
		data, err := os.ReadFile(page)
		expect.NoError(t, err)
		texts = append(texts, strings.ReplaceAll(string(data), "\n=>", "\n"))
	}
	for _, text := range texts {
		expect.Equal(t, text, markdown.Looks(ticks(text)), false)
	}
}

func expectConverted(t *testing.T, space markdown.Space, cases map[string]string) {
	t.Helper()
	for source, want := range cases {
		result, err := markdown.Convert(source, space)
		expect.NoError(t, err)
		expect.Equal(t, source, string(result.Text), cmp.Or(want, source)+"\n")
	}
}

// In these tables, "" means that the text stays as it is.
func TestNoWordOrMeaningIsLost(t *testing.T) {
	expectConverted(t, markdown.Space{}, map[string]string{
		"10<sup>3</sup>, H<sub>2</sub>O, x<sup>n+1</sup>, 1<sup>st</sup>": "10^3, H_2O, x^(n+1), 1st",
		"<p>10<sup>-3</sup> <del>no</del></p>":                            "10^-3 ~no~",
		"<s>5</s> <strike>6</strike> ~~7~~ 8":                             "~5~ ~6~ ~7~ 8",
		"2*3*4, x**2 + y**2, (a+b)*(c+d)*(e), a***b***c":                  "",
		"__init__.py, a.__len__, __call__(), src/__tests__/a":             "",
		"*.txt,*.md":     "",
		"if a<b and c>d": "",
		"**Bold**, (*so*), **Ada**'s __well__-known _way_.": "Bold, (so), Ada's well-known way.",
		"Text\n\n[^2]: lone note":                           "Text\n\n[1] lone note",
		"A[^b]\n\n[^a]: lone\n[^b]: used\n[^b]: twice":      "A[1]\n\n[1] used\n[2] lone\n[3] twice",
		"[a][1]\n\n[1]: /a\n[Ada]: agreed":                  "=> /a a\n\n[Ada]: agreed",
		"a|b\n-|-\n1|2|three|":                              "```table\na  b\n-  -\n1  2  three\n```",
		"```a drawing\nx\n```":                              "",
	})
}

func TestOnlyWrappedLinesAreJoined(t *testing.T) {
	const letter = "Ada Lovelace\n12 High Street\nLondon\n\n* tea\nThanks all\n> quote\nmy reply\nsee "
	const long = "The club meets on the first Tuesday of each month, in the hall of"
	expectConverted(t, markdown.Space{}, map[string]string{
		letter + "[[Club handbook]]": letter + "Club handbook\n=> /page/Club%20handbook Club handbook",
		"> one\nreply\n> two":        "",
		"Shall I compare thee to a summer's day?\nThou art more lovely and more temperate": "",
		"* " + long + " Ely\nThanks all":              "",
		long + " " + long + " Ely.\nAll are welcome.": "",
		long + "\nthe school.\nAda":                   long + " the school.\nAda",
		long + "\nSt Mary.":                           long + " St Mary.",
		long + " Ely.\nAll are welcome.":              long + " Ely. All are welcome.",
		"> " + long + "\n> St Mary.":                  "> " + long + " St Mary.",
		"- " + long + "\nthe school.":                 "* " + long + " the school.",
		"**one\ntwo**":                                "one two",
	})
}

func TestNamesKeepTheirWords(t *testing.T) {
	hasPage := func(name string) bool { return name == "F#m" || name == "AC-DC" }
	expectConverted(t, markdown.Space{HasPage: hasPage}, map[string]string{
		"[[C# notes]]":             "=> /page/C%23%20notes C# notes",
		"[[Issue #5]]":             "=> /page/Issue%20%235 Issue #5",
		"[[F#m]]":                  "=> /page/F%23m F#m",
		"[[C# notes#Types]]":       "=> /page/C%23%20notes C# notes › Types",
		"See [[Minutes 12/2026]].": "See Minutes 12/2026.\n=> /page/Minutes%2012-2026 Minutes 12/2026",
		"[[AC/DC]]":                "=> /page/AC-DC AC/DC",
		"[[notes/Rules]]":          "=> /page/Rules notes/Rules",
	})
}

func TestEachChangedRunIsJudgedAlone(t *testing.T) {
	for _, c := range []struct{ page, text, want string }{
		{"", "**aa**", "aa\n"},
		{"a\n=> /b\n", "top *x*\na\n=> /b\n**cc**\n", "top *x*\na\n=> /b\ncc\n"},
		{"- a\n\n- b\n", "**xx**\n\n- a\n\n- b\n\n**yy**", "xx\n\n- a\n\n- b\n\nyy\n"},
		{"a\n\nb\n", "[x][1]\n\n[1]: /x\n", "=> /x x\n"},
		{"a\n```\nb\n```\nc\n", "a\n```\nb\n**xx**\n```\nc\n", "a\n```\nb\n**xx**\n```\nc\n"},
		{"**kept**\na\n", "**kept** still\na\n**new**\n", "**kept** still\na\nnew\n"},
	} {
		result, err := markdown.Split(c.page, c.text).Convert(markdown.Space{})
		expect.NoError(t, err)
		expect.Equal(t, c.text, string(result.Text), c.want)
	}
}

func TestLimits(t *testing.T) {
	for unit, want := range map[string]string{"> ": "nested", "- ": "nested", "[a](": "marks", strings.Repeat("a", 200): "1 MB"} {
		_, err := markdown.Convert(strings.Repeat(unit, 6000)+"x", markdown.Space{})
		expect.Error(t, err, want)
	}
	_, err := markdown.Convert(strings.Repeat(strings.Repeat("a@b.c ", 4000)+"\n\n", 10), markdown.Space{})
	expect.Error(t, err, "too many")
	table := strings.Repeat("a|", 2000) + "\n" + strings.Repeat("-|", 2000) + "\n" + strings.Repeat("x\n", 2000)
	_, err = markdown.Convert(table, markdown.Space{})
	expect.Error(t, err, "table")
}

func FuzzConvert(f *testing.F) {
	for source := range conversions() {
		f.Add(ticks(source))
	}
	f.Fuzz(func(t *testing.T, source string) {
		result, _ := markdown.Convert(source, markdown.Space{})
		expect.Equal(t, "whether a block is left open", strings.Count("\n"+string(result.Text), "\n```")%2, 0)
	})
}
