package robots_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
	"daphnis/wiki/internal/robots"
)

const ours = "User-agent: *\nAllow: /do/all/atom\nDisallow: /do/all/\nDisallow: /history/\nCrawl-delay: 2\n"

func merge(ours, theirs string) string {
	merged, _ := robots.Merge([]byte(ours), []byte(theirs))
	return string(merged)
}

// allows is a crawler after RFC 9309, section 2.2, for rules without wildcards but at their end.
func allows(text, crawler, path string) bool {
	rules := map[string][][2]string{}
	var agents []string
	inRules := false
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		switch key {
		case "User-agent":
			if inRules {
				agents = nil
			}
			inRules = false
			agents = append(agents, strings.ToLower(value))
		case "Allow", "Disallow":
			inRules = true
			for _, agent := range agents {
				rules[agent] = append(rules[agent], [2]string{key, value})
			}
		}
	}

	own, named := rules[strings.ToLower(crawler)]
	if !named {
		own = rules["*"]
	}

	allowed := true
	longest := 0
	for _, r := range own {
		wins := len(r[1]) > longest || len(r[1]) == longest && r[0] == "Allow"
		if strings.HasPrefix(path, strings.TrimRight(r[1], "*")) && wins {
			allowed = r[0] == "Allow"
			longest = len(r[1])
		}
	}
	return allowed
}

func TestACrawlerMayFetchWhatBothAllow(t *testing.T) {
	agent := rapid.SampledFrom([]string{"*", "a", "A", "b", "c", "indexer"})
	line := rapid.SampledFrom([]string{
		"Disallow: /", "Disallow: /page/", "Disallow: /do/", "Allow: /", "Allow: /page/A", "Allow: /h", "Allow: /history/A",
	})
	between := rapid.SampledFrom([]string{"", "\n", "Content-Signal: x\n", "Sitemap: /s\n", "Crawl-delay: 5\n"})
	rapid.Check(t, func(t *rapid.T) {
		var theirs string
		for range rapid.IntRange(0, 5).Draw(t, "groups") {
			for _, name := range rapid.SliceOfN(agent, 1, 3).Draw(t, "agents") {
				theirs += "User-agent: " + name + "\n" + between.Draw(t, "between")
			}
			theirs += strings.Join(rapid.SliceOfN(line, 1, 3).Draw(t, "rules"), "\n") + "\n"
		}
		merged := merge(ours, theirs)
		for _, crawler := range []string{"a", "b", "c", "indexer", "unnamed"} {
			for _, path := range []string{"/", "/page/A", "/page/B", "/help", "/history/A", "/do/all/atom", "/do/all/changes"} {
				if want := allows(ours, crawler, path) && allows(theirs, crawler, path); allows(merged, crawler, path) != want {
					t.Fatalf("%s should get %v for %s in\n%s", crawler, want, path, merged)
				}
			}
		}
	})
}

func withFourSpaces() string {
	paths := bump.DefaultPaths()
	settings := bump.Defaults()
	return string(paths.RobotsTxt([]string{"notes", "recipes", "travel", "archive"}, &settings))
}

func TestManyAgentsShareOneGroup(t *testing.T) {
	ours := withFourSpaces()
	for _, form := range []string{"User-agent: Bot%d\n", "User-agent: Bot%d\nDisallow: /private/\n\n"} {
		var theirs strings.Builder
		for i := range 160 {
			fmt.Fprintf(&theirs, form, i)
		}
		merged := merge(ours, theirs.String()+"Disallow: /private/\n")
		expect.Equal(t, "agents", strings.Count(merged, "User-agent: Bot"), 160)
		expect.Equal(t, "copies of our rules", strings.Count(merged, "Disallow: "+bump.HoneypotPath), 2)
	}
	expect.Equal(t, "an agent that may have nothing", merge(ours, "User-agent: a\nDisallow: /\n"),
		ours+"\nUser-agent: a\nDisallow: /\nCrawl-delay: "+fmt.Sprintln(new(bump.Defaults()).CrawlDelay()))
}

func TestManyDifferentGroupsStayWithinTheLimit(t *testing.T) {
	var theirs strings.Builder
	theirs.WriteString("User-agent: Slow\nCrawl-delay: 99\nDisallow:\n\nUser-agent: NoFeeds\nDisallow: /do/\n\n")
	for i := range 1000 {
		fmt.Fprintf(&theirs, "User-agent: Bot%d\nDisallow: /not-for-%[1]d/\nContent-Signal: n=%[1]d\n\n", i)
	}
	merged := merge(withFourSpaces(), theirs.String())
	expect.Equal(t, "under 100 kB", len(merged) < 100_000, true)
	expect.Text(t, merged, "User-agent: *\n", "Crawl-delay: 99\n",
		"User-agent: Bot7\nDisallow: /not-for-7/\nContent-Signal: n=7\n")
	for asked, want := range map[[2]string]bool{
		{"Bot7", "/not-for-7/"}: false, {"Bot7", "/not-for-8/"}: true, {"Bot999", "/notes/history/A"}: false,
		{"Bot7", "/do/all/atom"}: true, {"NoFeeds", "/do/all/atom"}: false,
		{"Slow", "/do/index"}: true, {"Slow", "/history/A"}: false,
	} {
		expect.Equal(t, fmt.Sprint(asked), allows(merged, asked[0], asked[1]), want)
	}
}

func TestOtherRecordsKeepTheirPlace(t *testing.T) {
	const theirs = "License: /terms.xml\nUser-agent: *\nContent-Signal: ai-train=no\nSitemap: /map.xml\nAllow: /\n\n" +
		"User-agent: a\nDisallow: /\nContent-Usage: train-ai=y\n\nUser-agent: b\nDisallow: /\n"
	expect.Equal(t, "the merge", merge("User-agent: *\nDisallow: /history/\n", theirs),
		"License: /terms.xml\n\nUser-agent: *\nDisallow: /history/\nAllow: /\nContent-Signal: ai-train=no\n\n"+
			"User-agent: a\nDisallow: /\nContent-Usage: train-ai=y\n\nUser-agent: b\nDisallow: /\nSitemap: /map.xml\n")
}

func TestReview(t *testing.T) {
	review := func(theirs string) string { return strings.Join(robots.Review([]byte(ours), []byte(theirs)), "\n") }
	expect.Equal(t, "a good text", review("# Robots\n```\nUser-agent: a\nDisallow:\n```\n"), "")
	expect.Text(t, review("User agent: a\nDisallow /x\nCrawl-delay: NaN\nUser-agent: b\nContent-Signal: x\nUser-agent: c\n"),
		`"User agent: a", which is left out`, `"Disallow /x"`, "no number of seconds", `before "User-agent: c"`)
	expect.Text(t, review("User-agent: *\nCrawl-delay: 9\n\nUser-agent: b\nDisallow: /\n"), `before "User-agent: b"`)
	expect.Equal(t, "a delay above all groups", review("Crawl-delay: 9\nUser-agent: b\nDisallow: /\n"), "")
	var long strings.Builder
	for i := range 30_000 {
		fmt.Fprintf(&long, "Disallow: /page/%d\n", i)
	}
	expect.Text(t, review(long.String()), "need to read only 500")
}
