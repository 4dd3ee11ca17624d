package certs

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"daphnis/internal/base/durable"
	"daphnis/internal/base/hint"
)

const secretHeader = "daphnis-secret-1 "

// Secret keys the hashes that must not be guessed: author codes and tickets.
type Secret [32]byte

// OpenSecret reads the secret at path, making it first if it is absent.
func OpenSecret(path string) (Secret, error) {
	s, err := ReadSecret(path)
	if errors.Is(err, fs.ErrNotExist) {
		_, _ = rand.Read(s[:]) // never fails
		err = durable.Replace(path, []byte(secretHeader+hex.EncodeToString(s[:])+"\n"))
	}
	return s, err
}

// ReadSecret reads the secret at path.
func ReadSecret(path string) (Secret, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Secret{}, fmt.Errorf("cannot read the secret: %w", err)
	}
	digits, ok := strings.CutPrefix(strings.TrimSpace(string(data)), secretHeader)
	key, err := hex.DecodeString(digits)
	if !ok || err != nil || len(key) != len(Secret{}) {
		return Secret{}, hint.With(fmt.Errorf("the secret in %q is damaged", path),
			"restore it, or delete it to get a new one; author codes then change")
	}
	return Secret(key), nil
}

// Sum hashes data for one purpose, so that no hash is good for another.
func (s Secret) Sum(purpose string, data []byte) []byte {
	mac := hmac.New(sha256.New, s[:])
	mac.Write([]byte(purpose + "\x00"))
	mac.Write(data)
	return mac.Sum(nil)
}

// A ticket is a version byte, an id, an expiry time and a truncated MAC.
const (
	ticketVersion = 1
	ticketFields  = 1 + 8 + 8
	ticketMAC     = 16
)

// Ticket returns URL-safe text that proves id, for one purpose, until it expires.
func (s Secret) Ticket(purpose string, id uint64, expires time.Time) string {
	fields := binary.BigEndian.AppendUint64([]byte{ticketVersion}, id)
	fields = binary.BigEndian.AppendUint64(fields, uint64(expires.Unix()))
	return base64.RawURLEncoding.EncodeToString(append(fields, s.Sum(purpose, fields)[:ticketMAC]...))
}

// CheckTicket returns what a ticket proves, if it is genuine and in date.
func (s Secret) CheckTicket(now time.Time, purpose, ticket string) (id uint64, expires time.Time, ok bool) {
	data, err := base64.RawURLEncoding.DecodeString(ticket)
	if err != nil || len(data) != ticketFields+ticketMAC ||
		!hmac.Equal(data[ticketFields:], s.Sum(purpose, data[:ticketFields])[:ticketMAC]) {
		return 0, time.Time{}, false
	}
	expires = time.Unix(int64(binary.BigEndian.Uint64(data[9:])), 0)
	return binary.BigEndian.Uint64(data[1:]), expires, now.Before(expires)
}
