package desk

import (
	"slices"
	"time"

	"daphnis/internal/visit"
)

const (
	// RepeatWindow is how long a form that is sent again counts as a double click.
	RepeatWindow = time.Minute
	// maxRepeated is the longest reply that is kept for a repeat.
	maxRepeated = 4 << 10
)

// digest stands for text of any length, which may hold a token.
type digest [16]byte

func (d *Desk) digestOf(text string) digest { return digest(d.key.Sum("form", []byte(text))) }

// sending is a form's first arrival. The fields after done are set before that is closed.
type sending struct {
	done  chan struct{}
	reply visit.Reply
	ends  time.Time // zero if it failed
}

// Once acts on a form, unless that has just been done: then it repeats the reply,
// or sends the visitor to otherwise if that was too long to keep. The description
// tells forms apart. A reply that holds a form again counts as a failure.
func (d *Desk) Once(r *visit.Request, description, otherwise string, act func() (visit.Reply, error)) (visit.Reply, error) {
	key, mine := d.digestOf(description), &sending{done: make(chan struct{})}
	defer close(mine.done)
	for first := d.claim(key, nil, mine); first != mine; first = d.claim(key, first, mine) {
		select {
		case <-first.done:
		case <-r.Context.Done():
			return visit.Reply{}, visit.ErrBusy
		}
		if r.Time.Before(first.ends) {
			return first.reply, nil
		}
	}

	reply, err := act()
	if err != nil || reply.Form != nil {
		return reply, err
	}
	mine.ends = time.Now().Add(RepeatWindow)
	mine.reply = visit.Redirect(otherwise)
	if len(reply.Body) <= maxRepeated {
		// The body lies in memory that is only lent.
		body := slices.Clip(slices.Clone(reply.Body))
		mine.reply = visit.Reply{Status: reply.Status, Meta: reply.Meta, Title: reply.Title, Layout: reply.Layout, Body: body}
	}
	return reply, nil
}

// claim returns the sending that holds a key. Mine takes the place of none, or of the one that is over.
func (d *Desk) claim(key digest, over, mine *sending) *sending {
	d.mu.Lock()
	defer d.mu.Unlock()
	if holder, held := d.sendings.Get(key); held && holder != over {
		return holder
	}
	d.sendings.Add(key, mine)
	return mine
}

// NoteSaved remembers the base of the text that an edit form has saved, in case
// the visitor goes Back to that form and carries on.
func (d *Desk) NoteSaved(formID, base string) {
	key := d.digestOf(formID)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.saved.Add(key, base)
}

// Saved returns what NoteSaved was told, or "".
func (d *Desk) Saved(formID string) string {
	key := d.digestOf(formID)
	d.mu.Lock()
	defer d.mu.Unlock()
	base, _ := d.saved.Get(key)
	return base
}
