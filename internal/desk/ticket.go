package desk

import (
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
	"encoding/binary"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

const (
	// TicketLife is how long one may take to type.
	TicketLife = time.Hour
	// Typed text waits that long for a new ticket, and a visitor can have so many texts waiting.
	draftLife  = 24 * time.Hour
	draftsEach = 16
)

// Stage says what a ticket's prompt asks for. It can be read from a ticket that
// is no longer good, so that a token is never taken for a text.
type Stage byte

// The stages.
const (
	NoTicket  Stage = 0
	ForToken  Stage = 't'
	ForAnswer Stage = 'a'
)

type ticketID [8]byte

// A ticket is its mark and stage, and then an id, an expiry time and a short MAC.
const (
	signedPart = len(ticketID{}) + 4
	macSize    = 12
)

// Ticket is a path segment, taken apart.
type Ticket struct {
	Stage Stage
	id    ticketID
	data  []byte
}

// ParseTicket reads a segment, which may be "". Whatever else it holds counts
// as a ticket for an answer that has expired.
func ParseTicket(segment string) Ticket {
	if segment == "" {
		return Ticket{}
	}
	t := Ticket{Stage: ForAnswer}
	if strings.HasPrefix(segment, route.TicketMark+string(ForToken)) {
		t.Stage = ForToken
	}
	data, err := base64.RawURLEncoding.DecodeString(segment[min(2, len(segment)):])
	if err == nil && len(data) == signedPart+macSize {
		t.id = ticketID(data)
		t.data = data
	}
	return t
}

func (t Ticket) expires() int64 { return int64(binary.BigEndian.Uint32(t.data[len(t.id):])) }

func (d *Desk) mac(stage Stage, binding string, signed []byte) []byte {
	return d.key.Sum(string(stage)+binding, signed)[:macSize]
}

// Issue returns a ticket that is good once, for one binding: an action and who
// may take it. Text, if any, waits with it.
func (d *Desk) Issue(r *visit.Request, stage Stage, binding, text string) string {
	var id ticketID
	_, _ = rand.Read(id[:]) // never fails
	if text != "" {
		d.keep(r, id, text)
	}
	signed := binary.BigEndian.AppendUint32(id[:], uint32(r.Time.Add(TicketLife).Unix()))
	signed = append(signed, d.mac(stage, binding, signed)...)
	return route.TicketMark + string(stage) + base64.RawURLEncoding.EncodeToString(signed)
}

// Good reports whether t was issued for this binding, is in date, and has not been used.
func (d *Desk) Good(now time.Time, t Ticket, binding string) bool {
	isGenuine := t.data != nil && hmac.Equal(t.data[signedPart:], d.mac(t.Stage, binding, t.data[:signedPart]))
	if !isGenuine || now.Unix() >= t.expires() {
		return false
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return !d.spent.Contains(t.id) && t.expires() > d.forgot
}

// Spend acts on a good ticket, at most once. If that fails, the ticket stays good.
func (d *Desk) Spend(t Ticket, act func() (visit.Reply, error)) (visit.Reply, error) {
	d.mu.Lock()
	twice := d.spent.Contains(t.id)
	if _, expires, _ := d.spent.GetOldest(); d.spent.Add(t.id, t.expires()) {
		d.forgot = max(d.forgot, expires)
	}
	d.mu.Unlock()
	if twice {
		return visit.Reply{}, visit.ErrBusy
	}
	reply, err := act()
	d.mu.Lock()
	defer d.mu.Unlock()
	if err != nil {
		d.spent.Remove(t.id)
	} else {
		d.drafts.Remove(t.id)
	}
	return reply, err
}

type draft struct {
	text    string
	visitor [8]byte
	expires time.Time
}

func (d *Desk) keep(r *visit.Request, id ticketID, text string) {
	visitor := d.keyOf(bump.VisitorOf(r.Addr))
	d.mu.Lock()
	defer d.mu.Unlock()
	var theirs []ticketID // oldest first
	for _, other := range d.drafts.Keys() {
		if waiting, _ := d.drafts.Peek(other); waiting.visitor == visitor {
			theirs = append(theirs, other)
		}
	}
	if len(theirs) >= draftsEach {
		d.drafts.Remove(theirs[0])
	}
	d.drafts.Add(id, draft{text, visitor, r.Time.Add(draftLife)})
}

// Draft returns the text that waits with a ticket, good or not.
func (d *Desk) Draft(now time.Time, t Ticket) string {
	d.mu.Lock()
	defer d.mu.Unlock()
	if waiting, ok := d.drafts.Peek(t.id); ok && now.Before(waiting.expires) {
		return waiting.text
	}
	return ""
}
