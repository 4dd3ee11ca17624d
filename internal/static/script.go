package static

import (
	"bytes"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"daphnis/internal/visit"
)

// isScriptFolder holds for the names of folders whose files a server runs.
func isScriptFolder(name string) bool {
	name = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))
	return slices.Contains([]string{"cgi", "fcgi", "scgi", "fastcgi"}, strings.TrimSuffix(name, "bin"))
}

// isScript reports whether a file is a program that can be run where it lies.
func isScript(mode fs.FileMode, head []byte) bool {
	return mode&0o111 != 0 && bytes.HasPrefix(head, []byte("#!"))
}

// cgiWords are what a program reads of a request (RFC 3875, section 4.1), or starts a reply with.
var cgiWords = regexp.MustCompile(`QUERY_STRING|PATH_INFO|REMOTE_ADDR|GATEWAY_INTERFACE|GEMINI_URL|TLS_CLIENT_HASH|` +
	`text/gemini|20 text/|(?i:content-type: text/)`)

// isCGI reports whether a file is a program that the old server ran. Some run any
// executable file, but a script may also be there to be downloaded.
func isCGI(name string, mode fs.FileMode, head []byte) bool {
	if slices.Contains([]string{".cgi", ".fcgi", ".scgi", ".php"}, path.Ext(original(name))) {
		return true
	}
	return isScript(mode, head) && (TypeByName(name) == visit.Gemtext || cgiWords.Match(head))
}
