package desk

import (
	"crypto/rand"
	"strconv"
	"strings"
	"time"
)

// maxSavedBytes is how much text the records of saves hold together.
const maxSavedBytes = 8 << 20

// Saved is the text that an edit form saved last. The visitor may go Back to that form and carry on.
type Saved struct {
	Base string // identifies the text
	Text []byte // nil if a revision has it
	at   time.Time
}

// NewFormID returns an id that also says when its form was made.
func NewFormID(now time.Time) string {
	return strconv.FormatInt(now.UnixNano(), 36) + "-" + rand.Text()
}

// NoteSaved keeps the record of a form's save.
func (d *Desk) NoteSaved(form string, s Saved) {
	key := d.digestOf(form)
	s.at = time.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	earlier, _ := d.saved.Peek(key)
	d.saved.Remove(key)
	d.savedBytes += len(s.Text) - len(earlier.Text)
	for d.saved.Len() >= maxForms || d.saved.Len() > 0 && d.savedBytes > maxSavedBytes {
		_, oldest, _ := d.saved.RemoveOldest()
		d.savedBytes -= len(oldest.Text)
		d.savedSince = oldest.at
	}
	d.saved.Add(key, s)
}

// Saved returns what NoteSaved was told.
func (d *Desk) Saved(form string) (s Saved, found bool) {
	key := d.digestOf(form)
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.saved.Peek(key)
}

// MayHaveForgotten reports whether a form is old enough to have saved without a record
// of it being left, as after a restart. It would have done so between the two times.
func (d *Desk) MayHaveForgotten(formID string) (from, until time.Time, may bool) {
	stamp, _, _ := strings.Cut(formID, "-")
	made, err := strconv.ParseInt(stamp, 36, 64)
	if err != nil {
		return from, until, false
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	from = time.Unix(0, made)
	return from, d.savedSince, from.Before(d.savedSince)
}
