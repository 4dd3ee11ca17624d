package config

import (
	"log/slog"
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

func (c *Config) keys() map[string]setter {
	setters := map[string]setter{}
	for _, k := range c.table() {
		setters[k.name] = k.set
	}
	return setters
}

// table binds every key of the file to its place in c, with its limits.
func (c *Config) table() []key {
	s := &c.Server
	w := &c.Wiki
	b := &c.Bump
	web := &c.Web
	addresses := list(parsed(listenAddress))
	prefixes := list(parsed(bump.ParsePrefix))
	timeout := duration(100*time.Millisecond, time.Hour)
	return []key{
		{"version", bind(&c.Version, integer(1, Version)), "The version of this file's format."},

		{"server.listen", bind(&s.Listen, addresses), `Where to serve Gemini and Titan; ":1965" is every interface, and [] leaves only the web. Takes a restart.`},
		{"server.hosts", bind(&s.Hosts, list(parsed(gemini.CanonicalHost))), "The names that visitors use. With several, each has its own wiki. Takes a restart."},
		{"server.public_port", bind(&s.PublicPort, integer(0, 65535)), "The port that visitors use, behind a port forward or a proxy; 0 is the one that the server listens on."},
		{"server.certificates", bind(&s.Certificates, certificates), `Your own certificates, as PEM or DER: [{ host = "example.org", cert = "chain.pem", key = "key.pem" }]`},
		{"server.proxy_protocol", bind(&s.ProxyProtocol, networks), "Addresses of TCP proxies, which must then send a PROXY header (version 1 or 2)."},
		{"server.request_timeout", bind(&s.Timeouts.Request, timeout), "How long a Gemini client may take to connect and send its request."},
		{"server.idle_timeout", bind(&s.Timeouts.Idle, timeout), "How long a Gemini download or upload may stand still."},
		{"server.shutdown_timeout", bind(&s.Shutdown, duration(0, time.Hour)), "How long requests in flight may take to finish when the server stops."},
		{"server.max_connections", bind(&s.Limits.Total, integer(1, 1_000_000)), "Open connections, the web's included. When all are taken, an idle one makes room."},
		{"server.connections_per_visitor", bind(&s.Limits.PerVisitor, integer(1, 1_000_000)), "Open connections for one visitor."},
		{"server.log_level", bind(&s.LogLevel, named(map[string]slog.Level{"info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError})),
			`"info", "warn" or "error". No level logs a visitor's address, token or query.`},

		{"wiki.dir", bind(&w.Dir, filled), "The folder of the pages. Takes a restart."},
		{"wiki.title", bind(&w.Title, text), "The wiki's name; empty means the host's."},
		{"wiki.main_page", bind(&w.MainPage, parsed(pageName)), "The page whose text opens the front page."},
		{"wiki.menu_pages", bind(&w.MenuPages, list(parsed(pageName))), "Pages that the front page links to."},
		{"wiki.lang", bind(&w.Lang, languages), `The language of the pages, such as "en" or "en,fr".`},
		{"wiki.timezone", bind(&w.Timezone, parsed(timezone)), `The zone of the times that readers see, such as "Europe/Berlin"; "Local" is the machine's.`},
		{"wiki.footer", bind(&w.Footer, text), "Gemtext to put under every page."},
		{"wiki.tokens", bind(&w.Tokens, list(filled)), "Passwords for editing. A token or an editor's certificate is enough."},
		{"wiki.named_tokens", bind(&w.NamedTokens, namedTokens), `A token for each editor, whose name the history then shows: { ada = "TOKEN" }`},
		{"wiki.token_guesses", bind(&w.TokenGuesses, integer(1, bump.MaxCount)), "Wrong tokens that a visitor may send in ten minutes. This holds for everyone, also with the speed bump off."},
		{"wiki.editors", bind(&c.Roster.Editors, list(parsed(certs.ParseFingerprint))), "Fingerprints of editors' certificates. Admins edit too."},
		{"wiki.spaces", bind(&w.Spaces, list(parsed(spaceName))), `Wikis within the wiki, at /NAME: ["notes"], or ["example.org/notes"] for one host.`},
		{"wiki.space_tokens", bind(&w.SpaceTokens, spaceTokens), `Tokens for one space only: { notes = ["TOKEN"] }`},
		{"wiki.private", privacy(w), `Spaces that only editors and readers may read: ["club"], or true for the whole wiki.`},
		{"wiki.reader_tokens", bind(&w.ReaderTokens, list(filled)), "Passwords for reading all that is private. They cannot edit."},
		{"wiki.readers", bind(&w.Readers, list(parsed(certs.ParseFingerprint))), "Fingerprints of certificates that may read all that is private."},
		{"wiki.comments", bind(&w.Comments, oneOf(wiki.CommentsToken, wiki.CommentsOpen, wiki.CommentsOff)), `Who may comment: "token" (whoever may edit), "open" (whoever answers the question) or "off".`},
		{"wiki.max_comments_size", bind(&w.MaxCommentsSize, size(1e12)), "When a space's comments take this much of the disk, only editors can add more."},
		{"wiki.mime_types", bind(&w.MIMETypes, list(parsed(mediaType))), `The files that editors may upload: "image/png", or "image" for all images.`},
		{"wiki.max_page_size", bind(&w.MaxPageSize, size(store.MaxPageSize)), "The largest page that can be saved."},
		{"wiki.max_file_size", bind(&w.MaxFileSize, size(1e12)), "The largest file that can be uploaded."},
		{"wiki.static", bind(&w.Static, list(mount)), `Folders to serve as they are: [{ path = "/gemlog", dir = "gemlog", listing = true }]. An entry can be private = true.`},
		{"wiki.programs", scriptsField(&c.Scripts.Programs), `Gemini programs, by CGI or SCGI: [{ path = "/cgi-bin", cgi = "cgi-bin" }]`},
		{"wiki.programs_at_once", bind(&c.Scripts.AtOnce, integer(1, 10_000)), "How many of them run at once; one visitor gets a quarter."},
		{"wiki.redirects", bind(&w.Redirects, list(redirect)), `Addresses that have moved: [{ from = "/was/*", to = "/page/*" }]`},

		{"admin.fingerprints", bind(&c.Roster.Admins, list(parsed(certs.ParseFingerprint))), "Admins besides state/admin.crt; `daphnis cert fingerprint FILE` prints an entry."},
		{"admin.listen", bind(&c.Admin.Listen, addresses), `Where to serve /health and /metrics over HTTP, such as "localhost:9965". Takes a restart.`},

		{"bump.enabled", bind(&b.Enabled, boolean), "Whether the speed bump runs at all. Off, the lists and the web's rules on headers are off too."},
		{"bump.dry_run", bind(&b.DryRun, boolean), "Count and show on the status page, but refuse nothing. Nobody can answer, so no crawl is declared."},
		{"bump.allow", bind(&b.Allow, prefixes), "Addresses and networks that are never limited. Loopback is not special."},
		{"bump.deny", bind(&b.Deny, prefixes), "Addresses and networks that are always refused."},
		{"bump.requests", count(&b.Requests), "More requests than this in the window earn a block."},
		{"bump.window", window(&b.Window), "The window for requests, suspicious, assets and flood."},
		{"bump.suspicious", count(&b.Suspicious), "This many costly views in the window earn a block, or at a person's pace a question."},
		{"bump.pace", bind(&b.Pace, duration(0, time.Hour)), "Requests this far apart, on average, are at a person's pace. 0 treats everyone as a script."},
		{"bump.suspicious_paths", bind(&b.Paths.Suspicious, list(parsed(pathPattern))), "The costly views, in every space; also what robots.txt disallows. * is any text, and a final $ the end."},
		{"bump.exceptions", bind(&b.Paths.Exceptions, list(parsed(expression))), "Regular expressions for paths that are not costly after all."},
		{"bump.assets", count(&b.Assets), "Images, styles and parts of files in the window, and as many prompts. They are not counted as requests."},
		{"bump.honeypot", bind(&b.Honeypot, boolean), "Put a labelled trap link on history pages; following it earns a block."},
		{"bump.block", long(&b.Block), "The first block. Probation lasts twice as long, and a block within it doubles."},
		{"bump.knock_limit", long(&b.KnockLimit), `Below this, any request during a block doubles it. "28d" is Phoebe's way.`},
		{"bump.max_block", long(&b.MaxBlock), "The longest block."},
		{"bump.flood", count(&b.Flood), "After this many refusals in the window, a visitor's connections are closed unread."},
		{"bump.restrict", bind(&b.Restrict, oneOf(bump.RestrictAuto, bump.RestrictAlways, bump.RestrictNever)), `When costly views lead to a question: "auto" (in doubt), "always" or "never".`},
		{"bump.questions", bind(&b.Questions, list(question)), "What to ask. Write your own, in your readers' language; letter case does not matter."},
		{"bump.pass", window(&b.Pass), "How long a right answer or token lifts the limit on costly views."},
		{"bump.spare", bind(&b.Spare, duration(0, 400*units.Day)), "How long a certificate or cookie that has answered is spared the question."},
		{"bump.passes", count(&b.Passes), "Passes with an allowance of their own (certificate or cookie) that one visitor can have at once."},
		{"bump.guesses", count(&b.Guesses), "Wrong answers that a visitor may give within the time of a pass."},
		{"bump.lift_every", window(&b.LiftEvery), "How often a right answer can lift a visitor's block."},
		{"bump.unanswered", bind(&b.Unanswered, integer(0, bump.MaxUnanswered)), "Going on after this many unanswered questions earns a block."},
		{"bump.unanswered_block", long(&b.UnansweredBlock), "The length of that block."},
		{"bump.crawl", bind(&b.Crawl, integer(0, bump.MaxCrawl)), "The purse of costly views for visitors who come cold; at most 200. 0 turns both purses off."},
		{"bump.crawl_led", bind(&b.CrawlLed, integer(0, 100_000)), "The purse for visitors who were led there by a link."},
		{"bump.crawl_window", window(&b.CrawlWindow), "The time in which an empty purse fills again."},
		{"bump.sustained", count(&b.Sustained), "Ask after more requests than this in sustained_window."},
		{"bump.sustained_window", window(&b.SustainedWindow), "The window for sustained."},
		{"bump.share", bind(&b.Share, integer(0, bump.MaxShareOf)), "Ask when this many of the last share_of requests were costly, however slow."},
		{"bump.share_of", bind(&b.ShareOf, integer(1, bump.MaxShareOf)), "How many requests share and robot_share look back on; at most 32."},
		{"bump.robot_share", bind(&b.RobotShare, integer(0, bump.MaxShareOf)), "The same as share, for a visitor that has read robots.txt."},
		{"bump.robot_memory", window(&b.RobotMemory), "How long reading robots.txt marks a visitor as a robot."},
		{"bump.orphans", count(&b.Orphans), "Ask at this many costly views of pages that the visitor never opened."},
		{"bump.orphan_window", window(&b.OrphanWindow), "The window for orphans."},
		{"bump.crowd", count(&b.Crowd), "Ask when more visitors than this have such views in crowd_window."},
		{"bump.crowd_window", window(&b.CrowdWindow), "The window for crowd."},
		{"bump.grace", bind(&b.Grace, duration(0, units.Day)), "How long a new visitor is spared orphans and robot_share."},
		{"bump.network_doubt", bind(&b.NetworkDoubt, integer(0, bump.MaxNetworkCount)), "Ask in a network where this many visitors were blocked in network_window."},
		{"bump.network_window", window(&b.NetworkWindow), "The window for network_doubt."},
		{"bump.network_block", bind(&b.NetworkBlock, integer(0, bump.MaxNetworkCount)), "When this many visitors of one network reach max_block, the network is blocked."},
		{"bump.asn_database", bind(&b.ASNDatabase, text), "An ASN database (.mmdb, or iptoasn's TSV). Without one, a network is a /24 or /48."},
		{"bump.cymru", bind(&b.Cymru, boolean), "Ask Team Cymru's DNS service for networks. This tells them blocked visitors' addresses, and a crawl's networks."},
		{"bump.dns_server", bind(&b.DNSServer, parsed(dnsServer)), "The DNS server for Cymru and for verify_bots; empty means the system's."},
		{"bump.costly_at_once", bind(&b.CostlyAtOnce, integer(0, 10_000)), "Costly views and feeds made at once; one visitor gets half. Further ones wait, and are then put off."},
		{"bump.costly_wait", bind(&b.CostlyWait, duration(0, time.Minute)), "How long they wait."},
		{"bump.persist", bind(&b.Persist, boolean), "Keep blocks and the state of a crawl across restarts, in state/."},
		{"bump.memory", long(&b.Memory), "How long an idle visitor is remembered."},
		{"bump.max_visitors", bind(&b.MaxVisitors, integer(16, 100_000_000)), "The most visitors remembered at once; each takes about 300 bytes."},
		{"bump.log", bind(&b.Log, text), "A file to write every decision to, for `daphnis replay`. It holds no address or query."},
		{"bump.log_size", bind(&b.LogSize, size(1e12)), "What that file and its older half, FILE.1, may take together."},

		{"web.listen", bind(&web.Listen, addresses), "Where to serve HTTP; [] is nowhere. Takes a restart."},
		{"web.on_gemini_port", bind(&web.OnGeminiPort, boolean), "While the web is on, serve it over HTTPS on the Gemini port too."},
		{"web.url", bind(&web.URL, parsed(origin)), `Where the wiki is on the web, for links from Gemini, such as "https://example.org"; * is the host.`},
		{"web.cert", bind(&web.TLS.Cert, text), "A certificate chain, to serve HTTPS instead. A renewed file is picked up."},
		{"web.key", bind(&web.TLS.Key, text), "Its key."},
		{"web.acme", bind(&web.ACME.On, boolean),
			"Serve HTTPS, with certificates that are fetched and renewed by ACME. This agrees to the CA's terms. Takes a restart, as do the next five."},
		{"web.acme_email", bind(&web.ACME.Email, parsed(emailAddress)), "A contact address for the CA, given when the account is made."},
		{"web.acme_directory", bind(&web.ACME.Directory, parsed(directoryURL)), "The CA's directory; the default is Let's Encrypt's."},
		{"web.acme_ca", bind(&web.ACME.Roots, text), "A PEM file of the roots to trust for that directory, instead of the system's."},
		{"web.acme_listen", bind(&web.ACME.HTTPSListen, addresses), "Where web.acme serves HTTPS."},
		{"web.acme_redirect", bind(&web.ACME.RedirectListen, addresses), "Where it redirects HTTP to HTTPS; [] is nowhere."},
		{"web.stylesheet", bind(&web.Stylesheet, text), "A CSS file to use instead of the built-in style."},
		{"web.trusted_proxies", bind(&web.TrustedProxies, networks), `Reverse proxies whose X-Forwarded-For is believed, such as ["127.0.0.1", "::1"]. Never on the Gemini port.`},
		{"web.proxy_protocol", bind(&web.ProxyProtocol, networks), "Addresses of TCP proxies, which must then send a PROXY header (version 1 or 2)."},
		{"web.guard", bind(&web.Guard, list(guardEntry)),
			`Other programs to put behind the speed bump: [{ host = "git.example.org", to = "http://127.0.0.1:8080", preset = "cgit" }]`},
		{"web.require_agent", bind(&web.Agents.RequireAgent, boolean), "Refuse requests without a User-Agent."},
		{"web.deny_agents", bind(&web.Agents.DenyAgents, list(filled)), "Refuse a User-Agent that holds one of these, in any letter case."},
		{"web.deny_referrers", bind(&web.Agents.DenyReferrers, list(filled)), "Refuse a Referer that holds one of these."},
		{"web.deny_libraries", bind(&web.Agents.DenyLibraries, boolean), "Refuse a User-Agent that names only an HTTP library, curl included."},
		{"web.verify_bots", bind(&web.Agents.VerifyBots, boolean), "Check by DNS that Googlebot, Bingbot, Applebot and Yandex are what they claim."},
		{"web.require_compression", bind(&web.Agents.RequireCompression, boolean), "Refuse robots that do not accept gzip."},
		{"web.plain_links", bind(&web.Agents.PlainLinks, boolean), "Give robots pages without the links to costly views."},
	}
}
