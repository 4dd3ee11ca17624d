package robots_test

import (
	"fmt"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/internal/robots"
)

func TestWaysToWriteAGroup(t *testing.T) {
	want := merge(ours, "User-agent: a\nDisallow: /x\nCrawl-delay: 7\n")
	expect.Text(t, want, "User-agent: a\n", "Disallow: /history/\nDisallow: /x\nCrawl-delay: 7\n")

	for name, theirs := range map[string]string{
		"letter case":      "USER-AGENT: a\ndisallow: /x\ncrawl-DELAY: 7\n",
		"spaces":           " User-agent\t:a \n\n\tDisallow :  /x\nCrawl-delay:7.0",
		"CRLF":             "User-agent: a\r\nDisallow: /x\r\nCrawl-delay: 7\r\n",
		"comments":         "# Disallow: /y\nUser-agent: a # b\nDisallow: /x#y\nCrawl-delay: 7 # 9\n",
		"preformatted":     "```robots.txt: ours\nUser-agent: a\nDisallow: /x\nCrawl-delay: 7\n```\n",
		"repeats":          "User-agent: a\nUser-agent: A\nDisallow: /x\nDisallow: /x\nCrawl-delay: 7\nCrawl-delay: 3\n",
		"two groups":       "User-agent: a\nDisallow: /x\nUser-agent: A\nDisallow:\nCrawl-delay: 7\n",
		"impossible waits": "User-agent: a\nDisallow: /x\nCrawl-delay: 7\nCrawl-delay: Inf\nCrawl-delay: 1e9\n",
	} {
		expect.Equal(t, name, merge(ours, theirs), want)
	}
}

func TestADelayIsNeverShorterThanOurs(t *testing.T) {
	for theirs, want := range map[string]string{"0": "2", "-5": "2", "1.5": "2", "2.5": "2.5", "1e6": "1000000"} {
		expect.Text(t, merge(ours, "User-agent: *\nCrawl-delay: "+theirs), "Crawl-delay: "+want+"\n")
	}
}

func TestAGroupEndsWithItsText(t *testing.T) {
	merged, _ := robots.Merge([]byte(ours), []byte("User-agent: a\nDisallow: /x"), nil, []byte("Disallow: /y\n"))
	for asked, want := range map[[2]string]bool{
		{"a", "/x"}: false,
		{"a", "/y"}: true,
		{"b", "/x"}: true,
		{"b", "/y"}: false,
	} {
		expect.Equal(t, fmt.Sprint(asked), allows(string(merged), asked[0], asked[1]), want)
	}
}

func TestWhatIsAllowedInVainIsNamed(t *testing.T) {
	const theirs = "User-agent: a\n" +
		"Allow: /history/\nAllow: /do/all/changes\n" +
		"Allow: /do/all/atom\nAllow: /history\nAllow: /\nDisallow: /history/A\n"
	merged, overruled := robots.Merge([]byte(ours), []byte(theirs))

	expect.Equal(t, "overruled", fmt.Sprint(overruled), "[/history/ /do/all/changes]")
	expect.NoText(t, string(merged), "Allow: /history/", "Allow: /do/all/changes")
}

func FuzzNoTextOpensWhatWeDisallow(f *testing.F) {
	for _, seed := range []string{
		"",
		":",
		"Disallow: *",
		"Allow: /history/A",
		"User-agent: a",
		"User-agent:\nAllow: /",
		"User-agent: a\nDisallow: /\nAllow: /h",
		"User-agent: a\nDisallow: /\nAllow: /history/",
		"User-agent: a\nCrawl-delay: 1\nUser-agent: *\nX: Allow: /history/A",
	} {
		f.Add(seed)
	}

	f.Fuzz(func(t *testing.T, theirs string) {
		merged := merge(ours, theirs)
		for _, crawler := range []string{"a", "unnamed"} {
			if allows(merged, crawler, "/history/A") {
				t.Fatalf("%s may fetch a history in\n%s", crawler, merged)
			}
		}
	})
}
