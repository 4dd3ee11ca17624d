package static

import (
	"bytes"
	"encoding/asn1"
	"encoding/base64"
	"regexp"
	"slices"
)

const (
	// minSecret is the fewest characters of base64 that are taken for a secret.
	minSecret = 40
	// An OpenSSH key starts with a header and the public key. Its secret comes after so many bytes.
	openSSHPublic = 160
	openSSHStart  = "b3BlbnNzaC1rZXktdjE"
	// minWrapped is the shortest line at which programs wrap base64.
	minWrapped = 60
	// minPartialDER is how much of a DER key counts without its end. A tutorial quotes less.
	minPartialDER = 600
)

// armouredKey fits PEM (RFC 7468), OpenSSH, OpenPGP and ssh.com: also indented, quoted, or inside a JSON string.
var armouredKey = regexp.MustCompile(
	`BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)? ?-{4,5}(?:[\s>#"',+]|\\[nr]|[\w-]+: .*)*?([A-Za-z0-9+/]{40,})=*(?:[\s\\"'-]|$)`)

var base64Word = regexp.MustCompile(`[A-Za-z0-9+/]{20,}`)

// hasArmouredKey passes over a key whose secret has been left out or crossed out.
func hasArmouredKey(text []byte) bool {
	if !bytes.Contains(text, []byte("PRIVATE KEY")) {
		return false
	}
	for _, match := range armouredKey.FindAllSubmatchIndex(text, -1) {
		body := text[match[2]:min(match[2]+overlap/2, len(text))]
		body, _, _ = bytes.Cut(body, []byte("----"))
		needed := minSecret
		if bytes.HasPrefix(body, []byte(openSSHStart)) {
			needed = base64.StdEncoding.EncodedLen(openSSHPublic)
		}
		for _, word := range base64Word.FindAll(body, -1) {
			needed -= len(word) - crossedOut(word)
		}
		if needed <= 0 {
			return true
		}
	}
	return false
}

// crossedOut counts the characters in runs such as XXXXXXXX. A run of A is zeros, which real keys have.
func crossedOut(word []byte) (n int) {
	const shortestRun = 8
	for len(word) > 0 {
		run := len(word) - len(bytes.TrimLeft(word, string(word[:1])))
		if run >= shortestRun && word[0] != 'A' {
			n += run
		}
		word = word[run:]
	}
	return n
}

// hasEncodedKey looks for a whole file of a key in base64, as a Kubernetes Secret has it.
func hasEncodedKey(text []byte) bool {
	for at := 0; at < len(text); {
		size := base64Prefix(text[at:])
		if size < minWrapped {
			at += size + 1
			continue
		}
		run, rest := unwrap(text[at:])
		if decodesToKey(run) {
			return true
		}
		// A piece of a file may start within a group of four characters.
		if at == 0 && slices.ContainsFunc([][]byte{run[1:], run[2:], run[3:]}, decodesToKey) {
			return true
		}
		at = len(text) - len(rest)
	}
	return false
}

// base64Prefix returns how many characters of base64 a text starts with.
func base64Prefix(text []byte) int {
	for i, c := range text {
		isLetter := 'a' <= c|0x20 && c|0x20 <= 'z'
		isDigit := '0' <= c && c <= '9'
		isSign := c == '+' || c == '/'
		if !isLetter && !isDigit && !isSign {
			return i
		}
	}
	return len(text)
}

// unwrap joins the lines of base64 that a text starts with.
func unwrap(text []byte) (run, rest []byte) {
	for {
		size := base64Prefix(text)
		run = append(run, text[:size]...)
		text = text[size:]
		if size < minWrapped {
			return run, text
		}
		text = bytes.TrimLeft(text, " \t\r\n>")
	}
}

func decodesToKey(run []byte) bool {
	data, _ := base64.RawStdEncoding.AppendDecode(nil, run) // of a run that is cut off, all but the end
	switch {
	case startsLikeKey(data):
		return len(data) > openSSHPublic && crossedOut(run) == 0
	case isDERKey(data):
		_, err := asn1.Unmarshal(data, new(asn1.RawValue))
		return (err == nil || len(data) >= minPartialDER) && crossedOut(run) == 0
	}
	return hasPlainKey(data)
}
