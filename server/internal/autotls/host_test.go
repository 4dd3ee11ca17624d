package autotls

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/testkit/expect"
)

const (
	club = "club.example.test"
	day  = 24 * time.Hour
)

// brokenCA answers every request with one status, or with 0 not at all.
type brokenCA struct {
	status   int
	requests atomic.Int32
}

func (b *brokenCA) RoundTrip(*http.Request) (*http.Response, error) {
	b.requests.Add(1)
	if b.status == 0 {
		return nil, errors.New("no route")
	}
	return &http.Response{StatusCode: b.status, Body: io.NopCloser(strings.NewReader(`{"detail": "too many\norders"}`))}, nil
}

func testOptions(t *testing.T) Options {
	return Options{Authority: Authority{Directory: "https://127.0.0.1:1/dir"}, Hosts: []string{club}, StateDir: t.TempDir()}
}

// runFor runs a keeper on the fake clock, and returns it with its log.
func runFor(t *testing.T, d time.Duration, o Options, ca *brokenCA) (*Keeper, string) {
	var log strings.Builder
	o.Log = slog.New(slog.NewTextHandler(&log, nil))
	k, err := Open(o)
	expect.NoError(t, err)
	k.transport = ca
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	k.Run(ctx)
	return k, log.String()
}

func TestADayOfFailuresIsFewTriesAndOneLine(t *testing.T) {
	for status, want := range map[int]struct {
		tries int32
		cause string
	}{0: {18, "cannot reach 127.0.0.1:1: no route"}, http.StatusTooManyRequests: {14, "status 429: too many orders"}} {
		synctest.Test(t, func(t *testing.T) {
			ca := &brokenCA{status: status}
			k, log := runFor(t, day-time.Minute, testOptions(t), ca)
			expect.Equal(t, "tries", ca.requests.Load(), want.tries)
			expect.Equal(t, "lines", strings.Count(log, "\n"), 1)
			expect.Text(t, log, club, want.cause)
			expect.Text(t, k.Problems()[0], want.cause)
		})
	}
}

// keep writes a certificate that lasts 90 days from now.
func keep(t *testing.T, o Options) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	expect.NoError(t, err)
	template := &x509.Certificate{DNSNames: []string{club}, NotBefore: time.Now(), NotAfter: time.Now().Add(90 * day)}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	expect.NoError(t, err)
	der, err := x509.MarshalECPrivateKey(key)
	expect.NoError(t, err)
	data := pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: der})
	data = append(data, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})...)
	expect.NoError(t, os.MkdirAll(o.folder(o.StateDir), 0o700))
	expect.NoError(t, os.WriteFile(filepath.Join(o.folder(o.StateDir), club), data, 0o600))
}

func TestAFailedRenewalIsLoggedAndTheCertificateStays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := testOptions(t)
		ca := new(brokenCA)
		keep(t, o)
		k, log := runFor(t, 60*day+20*time.Hour, o, ca)
		expect.Equal(t, "lines", strings.Count(log, "\n"), 1)
		expect.Text(t, log, "time=2000-03-01", "cannot renew the certificate that ends on 2000-03-31", "no route")
		expect.Equal(t, "at most two tries an hour", ca.requests.Load() <= 41, true)
		_, err := k.certificate(&tls.ClientHelloInfo{ServerName: club})
		expect.NoError(t, err)
	})
}

func TestAnotherCAsCertificateIsNotServed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := testOptions(t)
		keep(t, o)
		o.Directory += "2"
		k, _ := runFor(t, time.Second, o, new(brokenCA))
		_, err := k.certificate(&tls.ClientHelloInfo{ServerName: club})
		expect.Error(t, err, "no certificate")
	})
}

func TestPrivateNamesNeedAPrivateCA(t *testing.T) {
	hosts := []string{"wiki.example.org", "wiki.internal", "a.localhost"}
	expect.Equal(t, "public", strings.Join(Authority{Directory: LetsEncrypt}.Certifiable(hosts), " "), "wiki.example.org")
	expect.Equal(t, "private", strings.Join(testOptions(t).Certifiable(hosts), " "), "wiki.example.org wiki.internal")
}
