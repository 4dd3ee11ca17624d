package static_test

import (
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/static"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func survey(m static.Mount) string {
	return strings.Join(m.Survey(func(string) bool { return false }), "\n")
}

func TestALineOfMetaThatCannotWorkIsIgnoredAndNamed(t *testing.T) {
	for line, why := range map[string]string{
		": 51 No":               "is not like",
		"[a.txt: 51 No":         "pattern is not valid",
		"../a.txt: 51 No":       "leads out of the folder",
		"a.txt: 09 No":          "no valid status",
		"a.txt: 70 No":          "no valid status",
		"a.txt: 051 No":         "no valid status",
		"a.txt: 31":             "no valid status",
		"a.txt: gone":           "neither a status",
		"[other]\na.txt: 51 No": `section "other"`,
	} {
		m := mount(t, "/old", fixture.Files{".meta": line + "\n[mime]\nb.txt: 52 Gone", "a.txt": "a"})
		expect.Equal(t, line, get(t, folders(m), "/old/a.txt"), "20 text/plain\na")
		expect.Equal(t, "the line after "+line, get(t, folders(m), "/old/b.txt"), "52 Gone\n")
		expect.Text(t, survey(m), ".meta", "is ignored", why)
	}
}

func TestSettingsAreReadUpTo256KiB(t *testing.T) {
	padding := strings.Repeat("#", 256<<10)

	m := mount(t, "/old", fixture.Files{".meta": "a: 52 Gone\n" + padding + "\nb: 52 Gone"})
	expect.Equal(t, "before the limit", get(t, folders(m), "/old/a"), "52 Gone\n")
	expect.Equal(t, "past it", get(t, folders(m), "/old/b"), notFound)
	expect.Text(t, survey(m), "only its first 256 KiB")

	// What is unread of a .molly may be a certificate zone.
	m = mount(t, "/old", fixture.Files{".molly": padding + "\n", "a": "SECRET"})
	expect.Equal(t, "beside a long .molly", get(t, folders(m), "/old/a"), notFound)
	expect.Text(t, survey(m), "larger than 256 KiB")
}

func FuzzNoMetaBreaksAHeaderOrShowsADotFile(f *testing.F) {
	for _, seed := range []string{
		"a.gmi: 51 No\x1b[2J\u2028 20 text/gemini",
		"a.gmi=20",
		"a.gmi: +1",
		"*: ;lang=\x00",
		"**: text/plain",
		".hidden: text/plain\n[publish]\n.hidden\n.",
		"\xff\xfea\x00",
	} {
		f.Add(seed)
	}
	header := regexp.MustCompile(`^[1-6]\d [^\x00-\x08\x0a-\x1f]*\n(text)?$`)

	f.Fuzz(func(t *testing.T, meta string) {
		m := mount(t, "/old", fixture.Files{".meta": meta, "a.gmi": "text", ".hidden": "SECRET"})
		if reply := get(t, folders(m), "/old/a.gmi"); !header.MatchString(reply) {
			t.Errorf("the reply is %q", reply)
		}
		expect.Equal(t, "the dot file", get(t, folders(m), "/old/.hidden"), notFound)
	})
}
