package replay

// This file holds the exported names that Daphnis itself has no more use for. They
// are kept so that programs written against 0.1.0 or 0.2.0 still build and work.

// ParseLine reads a request from a line: "TIME ADDRESS [STATUS] URL", Common or
// Combined Log Format, Caddy's, or that of bump.log. It may be wrapped as journalctl,
// syslog or a container engine writes it.
//
// Deprecated: Read a log with [NewLog], and get its entries through [Replay.Each].
// That also sorts them, and tells an unreadable line from one that holds no request.
func ParseLine(line string) (Entry, bool) {
	e, kind := parse(line)
	return e, kind == request
}
