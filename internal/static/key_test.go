package static

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"daphnis/internal/testkit/expect"
)

func isKey(content string) bool {
	return holdsKey(strings.NewReader(content), []byte(content[:min(len(content), headSize)]))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func armour(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

func TestKeysAreKnownByContent(t *testing.T) {
	_, edwards, err := ed25519.GenerateKey(rand.Reader)
	expect.NoError(t, err)
	curve := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	for name, der := range map[string][]byte{
		"PRIVATE KEY":     must(x509.MarshalPKCS8PrivateKey(edwards)),
		"EC PRIVATE KEY":  must(x509.MarshalECPrivateKey(curve)),
		"RSA PRIVATE KEY": x509.MarshalPKCS1PrivateKey(must(rsa.GenerateKey(rand.Reader, 1024))),
	} {
		text := armour(name, der)
		encode := func(file string) string { return base64.StdEncoding.EncodeToString([]byte(file)) }
		for form, content := range map[string]string{
			"DER":            string(der),
			"PEM":            text,
			"in a Secret":    "data:\n  tls.key: " + encode(text) + "\n",
			"DER in base64":  "KEY=" + encode(string(der)),
			"wrapped base64": armour("FILE", []byte(text)),
			"late in base64": "a: " + encode(strings.Repeat("chain\n", 5000)+text),
			"CRLF":           strings.ReplaceAll(text, "\n", "\r\n"),
			"on one line":    strings.ReplaceAll(text, "\n", ""),
			"quoted":         "# Notes\n> " + strings.ReplaceAll(text, "\n", "\n> "),
			"in JSON":        string(must(json.Marshal(map[string]string{"private_key": text}))),
			"UTF-16":         must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
			"after a chain":  strings.Repeat(armour("CERTIFICATE", der), 500) + text,
			"with a header":  strings.Replace(text, "\n", "\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00FF\n\n", 1),
			"across a piece": strings.Repeat("\n", 2*headSize-overlap-40) + text,
		} {
			expect.Equal(t, name+", "+form, isKey(content), true)
		}
	}

	secret := strings.Repeat("QUJD", 16)
	for _, content := range []string{
		"---- BEGIN SSH2 ENCRYPTED PRIVATE KEY ----\nComment: \"ada\"\n" + secret + "\n",
		"PuTTY-User-Key-File-3: ssh-ed25519\nPrivate-Lines: 1\n" + secret,
		"# created\nAGE-SECRET-KEY-1" + secret[:58],
		"untrusted comment: signify secret key\n" + secret + secret,
		"Created: 20260504T100000\nKey: (private-key (ecc (curve Ed25519)",
		"\x94\x58\x04\x69\x45\x00\x00\x16\x09\x2b\x06\x01", // OpenPGP
		`{"kty": "EC", "d": "` + secret + `"}`,
		"== ed25519v1-secret: type0 ==\x00\x00\x00" + secret,
		"\xfe\xed\xfe\xed\x00\x00\x00\x02",
		"\x30\x80\x02\x01\x03\x30\x80\x06\x09", // PKCS #12 of open length
	} {
		expect.Equal(t, content, isKey(content), true)
	}
}

func TestWhatIsNoKey(t *testing.T) {
	curve := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	public := must(x509.MarshalPKIXPublicKey(curve.Public()))
	certificate := must(x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, curve.Public(), curve))
	for _, content := range []string{
		"", "0", "0 items\n", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
		string(public), string(certificate), armour("PUBLIC KEY", public), armour("CERTIFICATE", certificate),
		"A key starts with -----BEGIN PRIVATE KEY----- and must stay secret.\n" + strings.Repeat("ab", 32) + "\n",
		"```\n-----BEGIN RSA PRIVATE KEY-----\n" + strings.Repeat("MIIE", 12) + "...\n-----END RSA PRIVATE KEY-----\n```\n",
		"-----BEGIN RSA PRIVATE KEY-----\n" + strings.Repeat(strings.Repeat("X", 64)+"\n", 2) + "-----END RSA PRIVATE KEY-----\n",
		"-----BEGIN RSA PRIVATE KEY-----\nMIIEpAIBAAKCAQEA" + strings.Repeat(strings.Repeat("x", 64)+"\n", 25),
		"-----BEGIN OPENSSH PRIVATE KEY-----\nb3BlbnNzaC1rZXktdjEAAAAABG5vbmUAAAAEbm9uZQAAAAAAAAABAAAAMwAAAAtzc2gtZW\n[snip]\n",
		"tls.crt: " + base64.StdEncoding.EncodeToString([]byte(armour("CERTIFICATE", certificate))),
		`{"keys": [{"kty": "EC", "x": "` + strings.Repeat("QUJD", 11) + `"}]}`,
	} {
		expect.Equal(t, content, isKey(content), false)
	}
}

func FuzzKey(f *testing.F) {
	f.Add([]byte("\x30\x84\x00"))
	f.Add([]byte("\xc5\xff\x00\x00\x00\x10\x04\x00\x00\x00\x00\x16"))
	f.Fuzz(func(_ *testing.T, content []byte) { // must not panic
		holdsKey(bytes.NewReader(content), content[:min(len(content), headSize)])
		isPublic(content)
	})
}
