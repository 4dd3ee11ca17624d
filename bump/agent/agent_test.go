package agent_test

import (
	"net/netip"
	"testing"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/internal/bump/lookup"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const (
	firefox   = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	googlebot = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"
	bingbot   = "Mozilla/5.0 (compatible; bingbot/2.0; +http://www.bing.com/bingbot.htm)"
)

func apply(rules *agent.Rules, address string, h agent.Headers) bump.Request {
	r := bump.Request{Addr: netip.MustParseAddr(address)}
	rules.Apply(&r, h)
	return r
}

func TestRules(t *testing.T) {
	strict := agent.Defaults()
	strict.DenyLibraries = true
	strict.RequireCompression = true
	for h, want := range map[agent.Headers][2]bump.Rule{ // by default, and when strict
		{Agent: firefox, NoGzip: true}:                          {},
		{Agent: " "}:                                            {bump.RuleNoAgent, bump.RuleNoAgent},
		{Agent: "Mozilla/5.0 (compatible; gptbot/1.2)"}:         {bump.RuleAgent, bump.RuleAgent},
		{Agent: firefox, Referrer: "http://SEMALT.com/x"}:       {bump.RuleReferrer, bump.RuleReferrer},
		{Agent: "curl/8.5.0"}:                                   {bump.NoRule, bump.RuleLibrary},
		{Agent: "python-requests/2.31"}:                         {bump.NoRule, bump.RuleLibrary},
		{Agent: "python-requests/2.31 (me@example.org)"}:        {},
		{Agent: googlebot}:                                      {},
		{Agent: googlebot, NoGzip: true}:                        {bump.NoRule, bump.RuleNoCompression},
		{Agent: "Mozilla/5.0 (CUBOT X30) Safari", NoGzip: true}: {},
	} {
		for i, settings := range []agent.Settings{agent.Defaults(), strict} {
			expect.Equal(t, h.Agent, apply(agent.New(settings, nil), "192.0.2.1", h).Refusal, want[i])
		}
		lax := agent.New(agent.Settings{}, nil)
		expect.Equal(t, h.Agent+" with every rule off", apply(lax, "192.0.2.1", h).Refusal, bump.NoRule)
	}
}

func TestSearchEnginesAreVerified(t *testing.T) {
	server, _ := fixture.DNS(t, fixture.Zone{
		"PTR 1.2.0.192.in-addr.arpa": {"crawl.googlebot.com"}, "A crawl.googlebot.com": {"192.0.2.1"},
		"PTR 2.2.0.192.in-addr.arpa": {"crawl.googlebot.com"},
		"PTR 3.2.0.192.in-addr.arpa": {"notgooglebot.com"}, "A notgooglebot.com": {"192.0.2.3"},
		"PTR 4.2.0.192.in-addr.arpa": {fixture.Failure},
		"PTR 5.2.0.192.in-addr.arpa": {"down.google.com"}, "A down.google.com": {fixture.Failure},
		"PTR 6.2.0.192.in-addr.arpa": {"a.search.msn.com"}, "A a.search.msn.com": {"192.0.2.6"},
		"PTR 7.2.0.192.in-addr.arpa": {"a.applebot.apple.com"}, "A a.applebot.apple.com": {"192.0.2.7"},

		"PTR 1.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa": {"spider.yandex.net"},
		"AAAA spider.yandex.net": {"2001:db8::1"},
	})
	rules := agent.New(agent.Defaults(), agent.NewDNS(lookup.Resolver(server)).Wait)
	for _, c := range []struct {
		address, agent string
		fake           bool
	}{
		{"192.0.2.1", googlebot, false},
		{"192.0.2.1", bingbot, true},
		{"192.0.2.2", googlebot, true},
		{"192.0.2.3", googlebot, true},
		{"192.0.2.4", googlebot, false},
		{"192.0.2.5", googlebot, false},
		{"192.0.2.6", bingbot, false},
		{"192.0.2.7", "Applebot/0.1", false},
		{"2001:db8::1", "YandexBot/3.0", false},
		{"192.0.2.9", "YandexBot/3.0", true},
		{"192.0.2.9", "Applebot/0.1", true},
		{"192.0.2.9", "YaBrowser/24 YandexSearch/24", false},
		{"192.0.2.9", "Feedreader (like Googlebot)", false},
	} {
		refusal := apply(rules, c.address, agent.Headers{Agent: c.agent}).Refusal
		expect.Equal(t, c.agent+" from "+c.address, refusal == bump.RuleFakeBot, c.fake)
	}
}
