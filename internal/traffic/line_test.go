package traffic_test

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/traffic"
)

const plainLine = "2026-03-01T12:00:00.123Z 192.0.2.1 daphnis-2 get /page/A"

func parse(t testing.TB, text string) traffic.Line {
	t.Helper()
	line, ours, err := traffic.Parse(text)
	expect.NoError(t, err)
	expect.Equal(t, text+" is ours", ours, true)
	return line
}

// The text is as operators have it on their disks.
func TestALineWithEveryFact(t *testing.T) {
	const text = "2026-03-01T12:00:00.123Z 2001:db8:: daphnis-2 post /raw/A" +
		" trusted editor robot open-comment range missing listed" +
		" origin=embedded site=git.test kind=asset from=/page/A refusal=fake-bot" +
		" pass=ff until=1800000000 bits=48 for=1h30m0s was=deny"
	want := traffic.Line{
		Time:  time.Date(2026, 3, 1, 12, 0, 0, 123e6, time.UTC),
		Event: traffic.WebPost,
		URL:   "/raw/A",
		From:  "/page/A",
		Request: bump.Request{
			Addr:    netip.MustParseAddr("2001:db8::"),
			Trusted: true, Editor: true, Robot: true, OpenComment: true, Ranged: true, Missing: true, Listed: true,
			Origin:  bump.Embedded,
			Refusal: bump.RuleFakeBot,
			Pass:    bump.Pass{ID: 255, Until: time.Unix(1_800_000_000, 0)},
		},
		Site:   "git.test",
		Kind:   bump.KindAsset,
		Bits:   48,
		Length: 90 * time.Minute,
		Result: "deny",
	}

	expect.Equal(t, "read", parse(t, text), want)
	expect.Equal(t, "written", want.String(), text)
}

func TestAnyLineReadsBackTheSame(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		line := traffic.Line{
			Time:   time.UnixMilli(rapid.Int64Range(0, 4e12).Draw(r, "time")).UTC(),
			Event:  traffic.GeminiGet,
			URL:    rapid.StringMatching(`/[!-~]{0,20}`).Draw(r, "url"),
			From:   rapid.StringMatching(`(/[!-~]{0,20})?`).Draw(r, "from"),
			Site:   rapid.SampledFrom([]string{"", "git.test"}).Draw(r, "site"),
			Bits:   rapid.IntRange(0, 64).Draw(r, "bits"),
			Length: time.Duration(rapid.Int64Min(0).Draw(r, "length")),
		}
		line.Addr = netip.AddrFrom4(rapid.Make[[4]byte]().Draw(r, "address"))
		line.Origin = rapid.SampledFrom([]bump.Origin{bump.Chosen, bump.Led, bump.Embedded, bump.Prefetched}).Draw(r, "origin")
		line.Refusal = bump.Rule(rapid.IntRange(0, int(bump.RuleElsewhere)).Draw(r, "refusal"))
		line.Pass.ID = rapid.Uint64().Draw(r, "pass")
		if line.Site != "" {
			line.Kind = bump.Kind(rapid.IntRange(0, int(bump.KindRobots)).Draw(r, "kind"))
		}
		for _, flag := range []*bool{
			&line.Trusted, &line.Editor, &line.Robot, &line.OpenComment, &line.Ranged, &line.Missing, &line.Listed,
		} {
			*flag = rapid.Bool().Draw(r, "flag")
		}

		got, _, err := traffic.Parse(line.String())
		if err != nil || got != line {
			r.Fatalf("%s reads as %s, %v", line, got, err)
		}
	})
}

func TestVersions(t *testing.T) {
	first := parse(t, strings.Replace(plainLine, "daphnis-2", "daphnis-1", 1))
	expect.Equal(t, "a line of 0.2.0", first, parse(t, plainLine))

	_, ours, err := traffic.Parse(strings.Replace(plainLine, "daphnis-2", "daphnis-3", 1))
	expect.Equal(t, "a later one is ours", ours, true)
	expect.Equal(t, "it is called newer", errors.Is(err, bump.ErrNewerState), true)
}

func TestOtherProgramsLinesAreLeftAlone(t *testing.T) {
	for _, text := range []string{
		"",
		"2026-03-01T12:00:00Z 192.0.2.1 /page/daphnis-2 and more",
		`192.0.2.1 - - [04/May/2026:12:00:00 +0200] "GET /daphnis-2 HTTP/1.1" 200 5`,
	} {
		_, ours, err := traffic.Parse(text)
		expect.NoError(t, err)
		expect.Equal(t, text+" is ours", ours, false)
	}
}

func TestDamagedLinesAreRefused(t *testing.T) {
	lines := []string{
		strings.Replace(plainLine, "2026-03", "2026-13", 1),
		strings.Replace(plainLine, "192.0.2.1", "192.0.2", 1),
		strings.Replace(plainLine, " get ", " ge ", 1),
		plainLine + plainLine, // after a crash in the middle of a line
	}
	for _, fact := range []string{
		"trust", "trusted=1", "origin=emb", "kind=", "refusal=fake", "pass=x", "until=soon", "bits=many", "for=1",
	} {
		lines = append(lines, plainLine+" "+fact+" was=serve")
	}

	for _, text := range lines {
		_, ours, err := traffic.Parse(text)
		if !ours || err == nil {
			t.Errorf("%q: ours is %v, and the error %v", text, ours, err)
		}
	}
}

func TestEventsThatAreRequests(t *testing.T) {
	for event, want := range map[traffic.Event]bump.Method{
		traffic.GeminiGet:   bump.GeminiGet,
		traffic.WebGet:      bump.WebGet,
		traffic.WebPost:     bump.WebPost,
		traffic.TitanUpload: bump.TitanUpload,
		traffic.TitanEdit:   bump.TitanEdit,
	} {
		method, isRequest := event.Method()
		expect.Equal(t, string(event)+" is a request", isRequest, true)
		expect.Equal(t, string(event), method, want)
	}

	for _, event := range []traffic.Event{
		traffic.Right, traffic.Wrong, traffic.Block, traffic.Unblock, traffic.Reset, traffic.Start, traffic.Fresh,
	} {
		_, isRequest := parse(t, strings.Replace(plainLine, "get", string(event), 1)).Event.Method()
		expect.Equal(t, string(event)+" is a request", isRequest, false)
	}
}

func FuzzWhatIsReadCanBeWrittenAgain(f *testing.F) {
	for _, facts := range []string{"", "robot robot", "site=a kind=open", "kind=open", "from=a=b", "until=-1 for=-1s", "was="} {
		f.Add(plainLine + " " + facts)
	}

	f.Fuzz(func(t *testing.T, text string) {
		line, ours, err := traffic.Parse(text)
		year := line.Time.UTC().Year()
		fitsRFC3339 := 0 <= year && year <= 9999
		if ours && err == nil && fitsRFC3339 {
			expect.Equal(t, "written twice", parse(t, line.String()).String(), line.String())
		}
	})
}
