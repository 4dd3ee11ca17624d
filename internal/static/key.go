package static

import (
	"bytes"
	"crypto/x509"
	"encoding/asn1"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"daphnis/internal/base/textfile"
)

const (
	// headSize is how much of a file is looked at in one piece. Of a file that is no text, that is all.
	headSize = 16 << 10
	// overlap is more than the patterns below need, so that none is missed between two pieces.
	overlap = 2 << 10
)

// keyTexts are the ways, besides armour, to write a private key as text. Each pattern asks for the
// secret itself, so that a page which only tells of keys is served. The marker is
// a part of the pattern that is quick to look for.
var keyTexts = []struct {
	marker  string
	pattern *regexp.Regexp
}{
	{"priv", regexp.MustCompile(`(?:privateExponent|priv|private-key):(?:[\s>]*[0-9a-f]{2}:){15}`)}, // openssl's -text
	{"Private-Lines:", regexp.MustCompile(`Private-Lines: \d+\s+[A-Za-z0-9+/]{40}`)},                // PuTTY
	{"AGE-SECRET-KEY-", regexp.MustCompile(`AGE-SECRET-KEY-(?:PQ-)?1[A-Z0-9]{58}`)},
	{"private-key", regexp.MustCompile(`(?m)^Key: \((?:protected-)?private-key\s`)}, // gpg-agent
	{"OpenVPN Static key", regexp.MustCompile(`BEGIN OpenVPN Static key V1-----\s+[0-9a-f]{32}`)},
	{"secret key", regexp.MustCompile(`untrusted comment: .*secret key\s+[A-Za-z0-9+/]{100}`)}, // signify, minisign
	{`"kty"`, regexp.MustCompile(`^\s*\{(?s:.*)"d"\s*:\s*"[\w-]{40}`)},                         // a JSON Web Key (RFC 7518)
}

// keyStarts are how other files of keys begin.
var keyStarts = []string{
	"\xfe\xed\xfe\xed", "\xce\xce\xce\xce\x00\x00\x00", // Java's JKS and JCEKS
	"openssh-key-v1\x00",
	"== ed25519v1-secret:",                         // an onion service
	"(11:private-key", "(21:protected-private-key", // gpg-agent
	"Private-key-format: v", // DNSSEC
}

// holdsKey reports whether a file that starts with head holds a private key.
func holdsKey(content io.ReaderAt, head []byte) bool {
	if startsLikeKey(head) || isDERKey(head) || openPGPTag(head) == secretKeyPacket {
		return true
	}

	wide := textfile.UTF16Name(head[:len(head)&^1]) != ""
	if hasKeyText(head, wide) {
		return true
	}
	if len(head) < headSize || !wide && bytes.IndexByte(head, 0) >= 0 {
		return false
	}
	piece := make([]byte, headSize)
	for at := int64(headSize - overlap); at < sniffed; at += headSize - overlap {
		n, err := content.ReadAt(piece, at)
		if hasKeyText(piece[:n], wide) {
			return true
		}
		if err != nil {
			break
		}
	}
	return false
}

func startsLikeKey(head []byte) bool {
	return slices.ContainsFunc(keyStarts, func(start string) bool { return bytes.HasPrefix(head, []byte(start)) })
}

func hasKeyText(text []byte, wide bool) bool {
	if wide { // the patterns are ASCII, so this is all the decoding that UTF-16 needs
		text = bytes.ReplaceAll(text, []byte{0}, nil)
	}
	return hasPlainKey(text) || hasEncodedKey(text)
}

func hasPlainKey(text []byte) bool {
	for _, form := range keyTexts {
		if bytes.Contains(text, []byte(form.marker)) && form.pattern.Match(text) {
			return true
		}
	}
	return hasArmouredKey(text)
}

const derSequence = 0x30

// inside returns what follows the tag and length of an ASN.1 sequence. It needs only
// the start of one, and takes the open length that some writers of PKCS #12 use.
func inside(data []byte) (content []byte, ok bool) {
	if len(data) < 2 || data[0] != derSequence {
		return nil, false
	}
	header := 2
	if data[1] > 0x80 {
		header += int(data[1] & 0x7f)
	}
	return data[min(header, len(data)):], true
}

// isDERKey goes by the first fields, so it knows keys of any algorithm, and encrypted ones.
func isDERKey(data []byte) bool {
	fields, ok := inside(data)
	if !ok {
		return false
	}
	var version int
	rest, err := asn1.Unmarshal(fields, &version)
	if err == nil {
		// PKCS #1, DSA, SEC 1 and PKCS #8 start with version 0 or 1, and PKCS #12 with 3.
		next := []byte{asn1.TagInteger, asn1.TagOctetString, derSequence}
		isKnown := version >= 0 && version <= 3
		return isKnown && len(rest) > 0 && slices.Contains(next, rest[0])
	}

	// Encrypted PKCS #8 starts with the name of a scheme from PKCS #5 or #12.
	algorithm, _ := inside(fields)
	var scheme asn1.ObjectIdentifier
	if _, err := asn1.Unmarshal(algorithm, &scheme); err != nil {
		return false
	}
	const pkcs = "1.2.840.113549.1."
	return strings.HasPrefix(scheme.String(), pkcs+"5.") || strings.HasPrefix(scheme.String(), pkcs+"12.")
}

// The types of OpenPGP packet that a key starts with (RFC 9580, section 5).
const (
	secretKeyPacket = 5
	publicKeyPacket = 6
)

// openPGPTag returns the type of the first packet if that is laid out like a key's, or else 0.
func openPGPTag(data []byte) byte {
	if len(data) < 12 || data[0] < 0x80 {
		return 0
	}
	tag := data[0] & 0x3f
	header := 2
	switch {
	case data[0] < 0xc0: // the legacy format
		tag >>= 2
		header = 1 + 1<<(data[0]&1)
	case data[1] == 0xff:
		header = 6
	case data[1] >= 192:
		header = 3
	}
	version := data[header]
	algorithm := data[header+5]
	isVersion := version >= 4 && version <= 6
	isAlgorithm := algorithm >= 1 && algorithm <= 36
	if !isVersion || !isAlgorithm {
		return 0
	}
	return tag
}

// namedLikeKey holds for the names that servers and tools give to private keys.
func namedLikeKey(name string) bool {
	name = original(name)
	switch path.Ext(name) {
	case ".key", ".p8", ".p12", ".pfx", ".ppk", ".jks", ".keystore":
		return true
	case ".pem", ".der", ".rsa":
		return strings.Contains(name, "key")
	}
	return slices.Contains([]string{"id_rsa", "id_dsa", "id_ecdsa", "id_ed25519"}, name)
}

// publicText fits a certificate, and the public keys of PEM, OpenPGP, OpenSSH, age and signify.
var publicText = regexp.MustCompile(
	`BEGIN [A-Z0-9 ]*(PUBLIC KEY|CERTIFICATE)|^(ssh-|ecdsa-|age1|untrusted comment: .*public key)`)

// isPublic reports whether a file with a key's name is plainly something else.
func isPublic(head []byte) bool {
	const zip = "PK\x03\x04" // Keynote's slides end in .key
	_, keyErr := x509.ParsePKIXPublicKey(head)
	switch {
	case bytes.Contains(head, []byte("PRIVATE KEY")):
		return false
	case keyErr == nil, bytes.HasPrefix(head, []byte(zip)):
		return true
	}
	return publicText.Match(head) || openPGPTag(head) == publicKeyPacket
}

// original returns a file's name in lower case, without what marks a backup copy.
func original(name string) string {
	name = strings.TrimRight(strings.ToLower(path.Base(name)), "~")
	if ext := path.Ext(name); ext == ".bak" || ext == ".old" || ext == ".orig" {
		return strings.TrimSuffix(name, ext)
	}
	return name
}
