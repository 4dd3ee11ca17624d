package agent

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"strings"

	"daphnis/internal/bump/lookup"
)

// Bot is a search engine whose crawlers can be verified.
type Bot string

const (
	google Bot = "googlebot"
	bing   Bot = "bingbot"
	apple  Bot = "applebot"
	yandex Bot = "yandex"
)

// claimed returns the search engine that a lower-case User-Agent claims to be.
func claimed(agent string) Bot {
	// Feed readers call themselves "like Googlebot", and people use Yandex's
	// browser and apps; only its crawlers link to yandex.com/bots.
	for _, bot := range []Bot{google, bing, apple} {
		if strings.Contains(agent, string(bot)) && !strings.Contains(agent, "like "+string(bot)) {
			return bot
		}
	}
	if strings.Contains(agent, "yandexbot") || strings.Contains(agent, "yandex.com/bots") {
		return yandex
	}
	return ""
}

func (b Bot) domains() []string {
	switch b {
	case google:
		return []string{".googlebot.com", ".google.com"}
	case bing:
		return []string{".search.msn.com"}
	case apple:
		return []string{".applebot.apple.com"}
	case yandex:
		return []string{".yandex.ru", ".yandex.net", ".yandex.com"}
	}
	return nil
}

// maxNames bounds the forward look-ups for one address.
const maxNames = 4

// DNS verifies search engines by forward-confirmed reverse DNS. A failure of
// the DNS makes nobody a fake.
type DNS struct {
	resolver *net.Resolver
	cache    *lookup.Cache[claim, bool]
}

type claim struct {
	addr netip.Addr
	bot  Bot
}

// NewDNS returns a verifier that asks resolver.
func NewDNS(resolver *net.Resolver) *DNS {
	d := &DNS{resolver: resolver}
	d.cache = lookup.New(d.disprove, nil)
	return d
}

// Known is a Verifier that never waits: a fake is served until the answer is in.
func (d *DNS) Known(addr netip.Addr, bot Bot) bool {
	fake, _ := d.cache.Get(claim{addr, bot})
	return fake
}

// Wait is a Verifier that waits for the answer.
func (d *DNS) Wait(addr netip.Addr, bot Bot) bool { return d.cache.Wait(claim{addr, bot}) }

func (d *DNS) disprove(ctx context.Context, c claim) (fake bool, err error) {
	names, err := d.resolver.LookupAddr(ctx, c.addr.String())
	if err != nil && !lookup.Absent(err) {
		return false, err
	}
	family := "ip6"
	if c.addr.Is4() {
		family = "ip4"
	}
	for _, name := range names[:min(len(names), maxNames)] {
		name = strings.ToLower(strings.TrimSuffix(name, "."))
		if !slices.ContainsFunc(c.bot.domains(), func(domain string) bool { return strings.HasSuffix(name, domain) }) {
			continue
		}
		addrs, err := d.resolver.LookupNetIP(ctx, family, name+".")
		if err != nil && !lookup.Absent(err) {
			return false, err
		}
		if slices.ContainsFunc(addrs, func(a netip.Addr) bool { return a.Unmap() == c.addr }) {
			return false, nil
		}
	}
	return true, nil
}
