package scripts

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
)

// variables are what a program learns of a request (RFC 3875, section 4.1). No value holds a NUL.
type variables map[string]string

// variablesOf takes the request's URL as it was sent.
func variablesOf(r *visit.Request, url string, p *Program, t target) variables {
	_, query, _ := strings.Cut(url, "?")
	v := variables{
		"GATEWAY_INTERFACE": "CGI/1.1",
		"SERVER_PROTOCOL":   "GEMINI",
		"SERVER_SOFTWARE":   "daphnis",
		"SERVER_NAME":       r.Host,
		"SERVER_PORT":       strconv.Itoa(r.Port),
		"REQUEST_METHOD":    "GET",
		"REMOTE_ADDR":       r.Addr.String(),
		"REMOTE_HOST":       r.Addr.String(),
		"GEMINI_URL":        url,
		"SCRIPT_NAME":       t.name,
		"PATH_INFO":         t.rest,
		"QUERY_STRING":      query,
	}
	if strings.Contains(r.Host, ":") { // section 4.1.14
		v["SERVER_NAME"] = "[" + r.Host + "]"
	}
	if r.Certificate != nil {
		v.addCertificate(r.Certificate, p.Like)
	}
	if p.Like == MollyBrown {
		v["REQUEST_METHOD"] = ""
		v["SCRIPT_PATH"] = t.name
	}
	if p.Like == MollyBrown && p.CGI != "" {
		v["SCRIPT_PATH"] = t.file
		v["PATH_INFO"] = strings.Trim(t.rest, "/")
	}
	return v
}

func (v variables) addCertificate(cert *x509.Certificate, like Like) {
	sum := sha256.Sum256(cert.Raw)
	v["AUTH_TYPE"] = like.authType()
	v["TLS_CLIENT_HASH"] = like.hash(hex.EncodeToString(sum[:]))
	v["TLS_CLIENT_SERIAL_NUMBER"] = cert.SerialNumber.String()
	v["TLS_CLIENT_NOT_BEFORE"] = cert.NotBefore.UTC().Format(time.RFC3339)
	v["TLS_CLIENT_NOT_AFTER"] = cert.NotAfter.UTC().Format(time.RFC3339)

	// The visitor wrote these names.
	v["REMOTE_USER"] = textfile.OneLine(cert.Subject.CommonName)
	v["TLS_CLIENT_SUBJECT"] = textfile.OneLine(cert.Subject.String())
	v["TLS_CLIENT_ISSUER"] = textfile.OneLine(cert.Issuer.String())

	if like == Jetforce {
		v["TLS_CLIENT_HASH_B64"] = base64.URLEncoding.EncodeToString(sum[:])
		v["TLS_CLIENT_AUTHORISED"] = "0" // no CA has vouched for it
	}
	if like == MollyBrown {
		v["TLS_CLIENT_SUBJECT_CN"] = v["REMOTE_USER"]
		v["TLS_CLIENT_ISSUER_CN"] = textfile.OneLine(cert.Issuer.CommonName)
	}
}
