package config

import (
	"log/slog"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/units"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

// key is all that is known about one setting. The parser, `check --print` and
// docs/settings.md come from these.
type key struct {
	name string
	field
	doc string
}

// field is a key's place in a Config.
type field struct {
	set  setter
	show func() string // as TOML
}

func bind[T any](target *T, read reader[T]) field {
	return field{set(target, read), func() string { return written(*target) }}
}

func count(n *int) field            { return bind(n, integer(0, bump.MaxCount)) }
func window(d *time.Duration) field { return bind(d, duration(time.Second, 7*units.Day)) }
func long(d *time.Duration) field   { return bind(d, duration(time.Second, 3650*units.Day)) }

func listeners(addresses *[]string) field { return bind(addresses, list(parsed(listenAddress))) }

func (c *Config) keys() map[string]setter {
	setters := map[string]setter{}
	for _, k := range c.table() {
		setters[k.name] = k.set
	}
	return setters
}

// table binds every key of the file to its place in c, with its limits.
func (c *Config) table() []key {
	version := key{"version", bind(&c.Version, integer(1, Version)), "The version of this file's format."}
	return slices.Concat(
		[]key{version}, c.serverKeys(), c.wikiKeys(), c.adminKeys(),
		c.blockKeys(), c.questionKeys(), c.doubtKeys(), c.engineKeys(), c.webKeys(),
	)
}

func (c *Config) serverKeys() []key {
	s := &c.Server
	timeout := duration(100*time.Millisecond, time.Hour)
	levels := map[string]slog.Level{"info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}
	return []key{
		{"server.listen", listeners(&s.Listen),
			`Where to serve Gemini and Titan. ":1965" is that port on every interface, and [] turns Gemini off. ` +
				"Takes a restart."},
		{"server.hosts", bind(&s.Hosts, list(parsed(gemini.CanonicalHost))),
			"The host names that visitors use. If there are several, each has its own wiki. Takes a restart."},
		{"server.public_port", bind(&s.PublicPort, integer(0, 65535)),
			"Behind a port forward or a proxy: the Gemini port that visitors use. 0 means the one that the server listens on."},
		{"server.certificates", bind(&s.Certificates, certificates),
			`Your own Gemini certificates, as PEM or DER files: [{ host = "example.org", cert = "chain.pem", key = "key.pem" }]`},
		{"server.proxy_protocol", bind(&s.ProxyProtocol, networks),
			"The addresses of TCP proxies in front of the Gemini port. They must send a PROXY header (version 1 or 2)."},
		{"server.request_timeout", bind(&s.Timeouts.Request, timeout),
			"How long a Gemini client may take to connect and send its request."},
		{"server.idle_timeout", bind(&s.Timeouts.Idle, timeout),
			"How long a Gemini download or upload may stand still before it is cut off."},
		{"server.shutdown_timeout", bind(&s.Shutdown, duration(0, time.Hour)),
			"When the server stops, running requests get this long to finish."},
		{"server.max_connections", bind(&s.Limits.Total, integer(1, 1_000_000)),
			"How many connections can be open at once, including the web's. " +
				"When all are in use, an idle one is closed to make room."},
		{"server.connections_per_visitor", bind(&s.Limits.PerVisitor, integer(1, 1_000_000)),
			"How many connections one visitor can have open at once."},
		{"server.log_level", bind(&s.LogLevel, named(levels)),
			`The least important messages to log: "info", "warn" or "error". No level logs a visitor's address, token or query.`},
	}
}

func (c *Config) wikiKeys() []key {
	w := &c.Wiki
	return []key{
		{"wiki.dir", bind(&w.Dir, filled), "The folder that holds the pages. Takes a restart."},
		{"wiki.title", bind(&w.Title, text), "The wiki's name. If it is empty, the host name is used."},
		{"wiki.main_page", bind(&w.MainPage, parsed(pageName)), "The page whose text is shown at the top of the front page."},
		{"wiki.menu_pages", bind(&w.MenuPages, list(parsed(pageName))), "Pages that the front page links to."},
		{"wiki.lang", bind(&w.Lang, languages), `The language of the pages, such as "en" or "en,fr".`},
		{"wiki.timezone", bind(&w.Timezone, parsed(timezone)),
			`The time zone in which readers see times, such as "Europe/Berlin". "Local" means the machine's zone.`},
		{"wiki.footer", bind(&w.Footer, text), "Gemtext to put under every page."},
		{"wiki.tokens", bind(&w.Tokens, list(filled)),
			"Passwords for editing. An editor needs either a token or an editor's certificate."},
		{"wiki.named_tokens", bind(&w.NamedTokens, namedTokens),
			`A token for each editor. The history then shows the editor's name: { ada = "TOKEN" }`},
		{"wiki.token_guesses", bind(&w.TokenGuesses, integer(1, bump.MaxCount)),
			"How many wrong tokens a visitor may send in ten minutes. This holds for everyone, even with the speed bump off."},
		{"wiki.editors", bind(&c.Roster.Editors, list(parsed(certs.ParseFingerprint))),
			"The fingerprints of the client certificates that may edit. Admins may edit without being listed."},
		{"wiki.spaces", bind(&w.Spaces, list(parsed(spaceName))),
			"Separate wikis within the wiki. " +
				`["notes"] makes one at /notes, and ["example.org/notes"] makes it on that host only.`},
		{"wiki.space_tokens", bind(&w.SpaceTokens, spaceTokens), `Tokens that work in one space only: { notes = ["TOKEN"] }`},
		{"wiki.private", privacy(w),
			`The spaces that strangers may not read, such as ["club"]. With true, the whole wiki is private.`},
		{"wiki.reader_tokens", bind(&w.ReaderTokens, list(filled)),
			"Passwords for reading everything that is private. They give no right to edit."},
		{"wiki.readers", bind(&w.Readers, list(parsed(certs.ParseFingerprint))),
			"The fingerprints of the client certificates that may read everything that is private."},
		{"wiki.comments", bind(&w.Comments, oneOf(wiki.CommentsToken, wiki.CommentsOpen, wiki.CommentsOff)),
			`Who may comment. "token" means editors, "open" anyone who answers the speed bump's question, and "off" nobody.`},
		{"wiki.max_comments_size", bind(&w.MaxCommentsSize, size(1e12)),
			"Once the comments of a space take this much of the disk, only editors can add more."},
		{"wiki.mime_types", bind(&w.MIMETypes, list(parsed(mediaType))),
			`The types of file that editors may upload, such as "image/png". "image" allows all images.`},
		{"wiki.max_page_size", bind(&w.MaxPageSize, size(store.MaxPageSize)), "The largest page that can be saved."},
		{"wiki.max_file_size", bind(&w.MaxFileSize, size(1e12)), "The largest file that can be uploaded."},
		{"wiki.static", bind(&w.Static, list(mount)),
			"Folders to serve as they are. Add private = true to keep one from strangers: " +
				`[{ path = "/gemlog", dir = "gemlog", listing = true }]`},
		{"wiki.programs", scriptsField(&c.Scripts.Programs),
			`Gemini programs to run by CGI or SCGI: [{ path = "/cgi-bin", cgi = "cgi-bin" }]`},
		{"wiki.programs_at_once", bind(&c.Scripts.AtOnce, integer(1, 10_000)),
			"How many Gemini programs can run at once. One visitor can use a quarter of that."},
		{"wiki.redirects", bind(&w.Redirects, list(redirect)),
			`Addresses that have moved: [{ from = "/was/*", to = "/page/*" }]`},
	}
}

func (c *Config) adminKeys() []key {
	return []key{
		{"admin.fingerprints", bind(&c.Roster.Admins, list(parsed(certs.ParseFingerprint))),
			"The fingerprints of admins' certificates, besides state/admin.crt. `daphnis cert fingerprint FILE` prints one."},
		{"admin.listen", listeners(&c.Admin.Listen),
			`Where to serve /health and /metrics over HTTP, such as "localhost:9965". Takes a restart.`},
	}
}

func (c *Config) blockKeys() []key {
	b := &c.Bump
	prefixes := list(parsed(bump.ParsePrefix))
	return []key{
		{"bump.enabled", bind(&b.Enabled, boolean),
			"Whether the speed bump runs at all. Turning it off also turns off `deny` and the web's rules on headers."},
		{"bump.dry_run", bind(&b.DryRun, boolean),
			"Count requests and show them on the status page, but refuse nothing. Since nobody is asked, no crawl is detected."},
		{"bump.allow", bind(&b.Allow, prefixes),
			"Addresses and networks that are never limited. " +
				"The machine's own address is limited like any other, unless it is listed."},
		{"bump.deny", bind(&b.Deny, prefixes), "Addresses and networks that are always refused."},
		{"bump.requests", count(&b.Requests), "A visitor that sends more requests than this within `window` is blocked."},
		{"bump.window", window(&b.Window), "The time over which `requests`, `suspicious`, `assets` and `flood` are counted."},
		{"bump.suspicious", count(&b.Suspicious),
			"A visitor that asks for this many costly views within `window` is blocked. " +
				"If it goes at a person's pace, it is asked the question instead."},
		{"bump.pace", bind(&b.Pace, duration(0, time.Hour)),
			"A visitor whose requests are this far apart on average goes at a person's pace. " +
				"With 0, everyone counts as a script."},
		{"bump.suspicious_paths", bind(&b.Paths.Suspicious, list(parsed(pathPattern))),
			"The paths of the costly views, in every space. robots.txt disallows the same paths. " +
				"* is any text, and a final $ marks the end."},
		{"bump.exceptions", bind(&b.Paths.Exceptions, list(parsed(expression))),
			"Regular expressions for paths that are not costly, even though `suspicious_paths` fits them."},
		{"bump.assets", count(&b.Assets),
			"How many images, stylesheets and parts of files a visitor may fetch within `window`. " +
				"It may open as many prompts too. None of these counts towards `requests`."},
		{"bump.honeypot", bind(&b.Honeypot, boolean),
			"Put a link on history pages that is labelled as a trap. A visitor that follows it is blocked."},
		{"bump.block", long(&b.Block),
			"How long a first block lasts. " +
				"A visitor that earns another soon afterwards, while on probation, is blocked for twice as long."},
		{"bump.knock_limit", long(&b.KnockLimit),
			`Each request during a block doubles the block, until it is this long. "28d" gives Phoebe's behaviour.`},
		{"bump.max_block", long(&b.MaxBlock), "The longest that a block can grow."},
		{"bump.flood", count(&b.Flood),
			"Once a visitor has been refused this many times within `window`, its connections are closed without being read."},
	}
}

func (c *Config) questionKeys() []key {
	b := &c.Bump
	return []key{
		{"bump.restrict", bind(&b.Restrict, oneOf(bump.RestrictAuto, bump.RestrictAlways, bump.RestrictNever)),
			"Who is asked the question before a costly view. " +
				`"auto" asks those who look like crawlers, and "always" asks everyone. "never" turns all questions off.`},
		{"bump.questions", bind(&b.Questions, list(question)),
			"The questions to ask. Write your own, in your readers' language. The letter case of an answer does not matter."},
		{"bump.pass", window(&b.Pass),
			"How long a pass lasts. A visitor gets one for a right answer or token, and it lifts the limit on costly views."},
		{"bump.spare", bind(&b.Spare, duration(0, 400*units.Day)),
			"After a right answer, the same certificate or browser is not asked again for this long."},
		{"bump.passes", count(&b.Passes),
			"How many certificates and browsers at one address can each have a pass of their own, with their " +
				"requests counted apart."},
		{"bump.guesses", count(&b.Guesses), "How many wrong answers a visitor may give in the time that `pass` sets."},
		{"bump.lift_every", window(&b.LiftEvery),
			"After a right answer has lifted a visitor's block, this much time must pass before another answer can."},
		{"bump.unanswered", bind(&b.Unanswered, integer(0, bump.MaxUnanswered)),
			"A visitor that has left this many questions unanswered is blocked instead of being asked again."},
		{"bump.unanswered_block", long(&b.UnansweredBlock), "How long a block for unanswered questions lasts."},
	}
}

func (c *Config) doubtKeys() []key {
	b := &c.Bump
	return []key{
		{"bump.crawl", bind(&b.Crawl, integer(0, bump.MaxCrawl)),
			"How many costly views all visitors together get without following a link to them (the cold purse). " +
				"After that they are asked. At most 200; 0 turns both purses off."},
		{"bump.crawl_led", bind(&b.CrawlLed, integer(0, 100_000)),
			"How many costly views all visitors together get by following links (the led purse), beyond those " +
				"that they earn by reading."},
		{"bump.crawl_window", window(&b.CrawlWindow), "How long an empty purse takes to fill again."},
		{"bump.sustained", count(&b.Sustained),
			"A visitor that sends more requests than this within `sustained_window` is asked the question."},
		{"bump.sustained_window", window(&b.SustainedWindow), "The time over which `sustained` is counted."},
		{"bump.share", bind(&b.Share, integer(0, bump.MaxShareOf)),
			"A visitor is asked when this many of its latest requests were for costly views, however slowly it goes."},
		{"bump.share_of", bind(&b.ShareOf, integer(1, bump.MaxShareOf)),
			"How many of a visitor's latest requests `share` and `robot_share` look at. At most 32."},
		{"bump.robot_share", bind(&b.RobotShare, integer(0, bump.MaxShareOf)),
			"The same as `share`, for a visitor that has read robots.txt."},
		{"bump.robot_memory", window(&b.RobotMemory), "After reading robots.txt, a visitor counts as a robot for this long."},
		{"bump.orphans", count(&b.Orphans),
			"A visitor is asked when it wants this many costly views of pages that it never opened, within `orphan_window`."},
		{"bump.orphan_window", window(&b.OrphanWindow), "The time over which `orphans` is counted."},
		{"bump.crowd", count(&b.Crowd),
			"When more visitors than this want costly views of pages that they never opened, within " +
				"`crowd_window`, all such visitors are asked."},
		{"bump.crowd_window", window(&b.CrowdWindow), "The time over which `crowd` is counted."},
		{"bump.grace", bind(&b.Grace, duration(0, units.Day)),
			"For this long after a visitor's first request, `orphans` and `robot_share` do not apply to it."},
		{"bump.network_doubt", bind(&b.NetworkDoubt, integer(0, bump.MaxNetworkCount)),
			"When this many visitors of one network were blocked within `network_window`, the others there are " +
				"asked before a costly view."},
		{"bump.network_window", window(&b.NetworkWindow), "The time over which `network_doubt` is counted."},
		{"bump.network_block", bind(&b.NetworkBlock, integer(0, bump.MaxNetworkCount)),
			"When this many visitors of one network have reached `max_block`, the whole network is blocked."},
	}
}

func (c *Config) engineKeys() []key {
	b := &c.Bump
	return []key{
		{"bump.asn_database", bind(&b.ASNDatabase, text),
			"A file that says who owns which addresses, as .mmdb or iptoasn's TSV. " +
				"Without one, a network is a /24, or a /48 in IPv6."},
		{"bump.cymru", bind(&b.Cymru, boolean),
			"Look networks up in Team Cymru's DNS service. " +
				"This tells Team Cymru the addresses of blocked visitors, and the networks of a crawl."},
		{"bump.dns_server", bind(&b.DNSServer, parsed(dnsServer)),
			"The DNS server to use for `cymru` and `web.verify_bots`. If it is empty, the system's is used."},
		{"bump.costly_at_once", bind(&b.CostlyAtOnce, integer(0, 10_000)),
			"How many costly views and feeds the server works on at once. One visitor can use half of that."},
		{"bump.costly_wait", bind(&b.CostlyWait, duration(0, time.Minute)),
			"How long a request beyond `costly_at_once` waits for its turn, before it is told to try again later."},
		{"bump.persist", bind(&b.Persist, boolean), "Save the blocks and the purses in state/, so that they outlast a restart."},
		{"bump.memory", long(&b.Memory), "How long a visitor is remembered after its last request."},
		{"bump.max_visitors", bind(&b.MaxVisitors, integer(16, 100_000_000)),
			"How many visitors are remembered at once. Each takes about 300 bytes."},
		{"bump.log", bind(&b.Log, text),
			"A file in which to record each request and what was decided, for `daphnis replay`. " +
				"It holds no real address or query."},
		{"bump.log_size", bind(&b.LogSize, size(1e12)),
			"How much room `log` may take, together with its older half, which has .1 added to its name."},
	}
}

func (c *Config) webKeys() []key {
	web := &c.Web
	return []key{
		{"web.listen", listeners(&web.Listen), "Where to serve HTTP. [] means nowhere. Takes a restart."},
		{"web.on_gemini_port", bind(&web.OnGeminiPort, boolean),
			"While the web is on, also serve it over HTTPS on the Gemini port."},
		{"web.url", bind(&web.URL, parsed(origin)),
			`The wiki's public address on the web, such as "https://example.org". Gemini pages link there. ` +
				"With several hosts, * is the host's name."},
		{"web.cert", bind(&web.TLS.Cert, text),
			"A file with your own certificate chain. With it, `listen` serves HTTPS instead of HTTP. " +
				"A renewed file is picked up."},
		{"web.key", bind(&web.TLS.Key, text), "The file with the private key for `cert`."},
		{"web.acme", bind(&web.ACME.On, boolean),
			"Serve HTTPS, and get and renew its certificates automatically. " +
				"This agrees to the terms of the certificate authority (CA). Takes a restart, as do the other acme keys."},
		{"web.acme_email", bind(&web.ACME.Email, parsed(emailAddress)),
			"A contact address. The CA gets it when the account is made."},
		{"web.acme_directory", bind(&web.ACME.Directory, parsed(directoryURL)),
			"The address of the CA's ACME directory. The default is Let's Encrypt's."},
		{"web.acme_ca", bind(&web.ACME.Roots, text),
			"For a private CA: a PEM file of root certificates by which to trust its server, instead of the system's roots."},
		{"web.acme_listen", listeners(&web.ACME.HTTPSListen), "Where to serve HTTPS when `acme` is on."},
		{"web.acme_redirect", listeners(&web.ACME.RedirectListen),
			"Where to redirect HTTP to HTTPS when `acme` is on. [] means nowhere."},
		{"web.stylesheet", bind(&web.Stylesheet, text), "A CSS file to use instead of the built-in style."},
		{"web.trusted_proxies", bind(&web.TrustedProxies, networks),
			`The addresses of reverse proxies whose X-Forwarded-For header is believed, such as ["127.0.0.1", "::1"]. ` +
				"The Gemini port always ignores that header."},
		{"web.proxy_protocol", bind(&web.ProxyProtocol, networks),
			"The addresses of TCP proxies in front of the web's port. They must send a PROXY header (version 1 or 2)."},
		{"web.guard", bind(&web.Guard, list(guardEntry)),
			"Other web programs to put behind the speed bump: " +
				`[{ host = "git.example.org", to = "http://127.0.0.1:8080", preset = "cgit" }]`},
		{"web.require_agent", bind(&web.Agents.RequireAgent, boolean), "Refuse a request that has no User-Agent header."},
		{"web.deny_agents", bind(&web.Agents.DenyAgents, list(filled)),
			"Refuse a request whose User-Agent contains one of these, in any letter case."},
		{"web.deny_referrers", bind(&web.Agents.DenyReferrers, list(filled)),
			"Refuse a request whose Referer contains one of these."},
		{"web.deny_libraries", bind(&web.Agents.DenyLibraries, boolean),
			"Refuse a request whose User-Agent names only an HTTP library, or curl."},
		{"web.verify_bots", bind(&web.Agents.VerifyBots, boolean),
			"Check by DNS that a visitor who claims to be Googlebot, Bingbot, Applebot or Yandex really is, and " +
				"refuse it if not."},
		{"web.require_compression", bind(&web.Agents.RequireCompression, boolean), "Refuse robots that do not accept gzip."},
		{"web.plain_links", bind(&web.Agents.PlainLinks, boolean),
			"Leave the links to costly views out of the pages that robots get."},
	}
}
