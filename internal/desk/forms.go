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

// Submission is a form as it was sent.
type Submission struct {
	Form      string // tells one form from another
	Content   string // tells what was filled in
	Otherwise string // where a repeat leads if the reply was too long to keep
	// State, if set, describes what the form changes. Once that has changed again, nothing is a repeat.
	State func() string
}

// outcome is the same for a form that has acted and for its repeat.
func (d *Desk) outcome(s Submission) digest {
	if s.State == nil {
		return d.digestOf(s.Content)
	}
	return d.digestOf(s.Content + s.State())
}

// sending is a form's latest arrival. The fields after done are set before that is closed.
type sending struct {
	done    chan struct{}
	outcome digest
	reply   visit.Reply
	ends    time.Time // zero if it failed
}

// Once acts on a form, unless that has just been done: then it repeats the reply.
// A form acts for one request at a time. A reply that holds a form again counts as a failure.
func (d *Desk) Once(r *visit.Request, s Submission, act func() (visit.Reply, error)) (visit.Reply, error) {
	key := d.digestOf(s.Form)
	mine := &sending{done: make(chan struct{})}
	defer close(mine.done)
	for first := d.claim(key, nil, mine); first != mine; first = d.claim(key, first, mine) {
		select {
		case <-first.done:
		case <-r.Context.Done():
			return visit.Reply{}, visit.ErrBusy
		}
		if r.Time.Before(first.ends) && first.outcome == d.outcome(s) {
			return first.reply, nil
		}
	}

	reply, err := act()
	if err != nil || reply.Form != nil {
		return reply, err
	}
	mine.ends = time.Now().Add(RepeatWindow)
	mine.outcome = d.outcome(s)
	mine.reply = visit.Redirect(s.Otherwise)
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
