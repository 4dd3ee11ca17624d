package static

import (
	"encoding/binary"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"daphnis/internal/visit"
)

// maxPlainFolder is how many names are looked at to tell that a folder called "cgi" holds no programs.
const maxPlainFolder = 200

// isScriptFolder reports whether the old server ran the files of a folder. "cgi-bin"
// can mean nothing else, but "cgi" may be a topic.
func (t *tree) isScriptFolder(dir string) bool {
	name := filepath.Base(filepath.Join(t.base, dir))
	name = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))
	name, isBin := strings.CutSuffix(name, "bin")
	if !slices.Contains([]string{"cgi", "fcgi", "scgi", "fastcgi"}, name) {
		return false
	}
	return isBin || !t.holdsOnlyContent(dir)
}

// holdsOnlyContent reports whether a folder has nothing but gemtext, pictures, sound and video.
func (t *tree) holdsOnlyContent(dir string) bool {
	room := maxPlainFolder
	for waiting := []string{dir}; len(waiting) > 0; waiting = waiting[1:] {
		names, _, err := list(t.root, waiting[0])
		room -= len(names)
		if err != nil || room < 0 {
			return false
		}
		for _, name := range names {
			if isFolder(name) {
				waiting = append(waiting, waiting[0]+name)
			} else if !t.isContent(waiting[0] + name) {
				return false
			}
		}
	}
	return true
}

func (t *tree) isContent(name string) bool {
	mediaType := TypeByName(name)
	if mediaType != visit.Gemtext {
		major, _, _ := strings.Cut(mediaType, "/")
		return major == "image" || major == "audio" || major == "video"
	}
	f, info, err := open(t.root, name)
	if err != nil {
		return false
	}
	defer f.Close()
	head := readHead(f, info)
	return !shebang.Match(head) && !isCompiled(head)
}

// shebang asks for the interpreter's path, since "#! Important" is a heading.
var shebang = regexp.MustCompile(`^#![ \t]*\.{0,2}/`)

func isExecutable(mode fs.FileMode) bool { return mode&0o111 != 0 }

// isScript reports whether a file is a script that can be run where it lies.
func isScript(mode fs.FileMode, head []byte) bool { return isExecutable(mode) && shebang.Match(head) }

// isCompiled knows the programs of Unix systems: ELF and Mach-O.
func isCompiled(head []byte) bool {
	if len(head) < 8 {
		return false
	}
	switch string(head[:4]) {
	case "\x7fELF", "\xce\xfa\xed\xfe", "\xcf\xfa\xed\xfe", "\xfe\xed\xfa\xce", "\xfe\xed\xfa\xcf":
		return true
	case "\xca\xfe\xba\xbe": // then a number of architectures, or else the version of a Java class
		const firstJava = 45
		return binary.BigEndian.Uint32(head[4:]) < firstJava
	}
	return false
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
	asPage := TypeByName(name) == visit.Gemtext
	if isCompiled(head) {
		return asPage || isExecutable(mode)
	}
	return isScript(mode, head) && (asPage || cgiWords.Match(head))
}
