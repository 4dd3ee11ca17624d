package desk

import (
	"net/netip"
	"slices"
	"time"
)

// Writer is a visitor that made changes under an author's code, and perhaps a name.
type Writer struct {
	Code, Name string
	Visitor    netip.Prefix
	Last       time.Time
}

type writer struct {
	name    string
	visitor netip.Prefix
}

// Wrote remembers a writer.
func (d *Desk) Wrote(w Writer) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.writers.Add(writer{w.Name, w.Visitor}, w)
}

// Writers returns those with a code or a name, latest first.
func (d *Desk) Writers(author string) []Writer {
	d.mu.Lock()
	defer d.mu.Unlock()
	found := slices.DeleteFunc(d.writers.Values(), func(w Writer) bool { return w.Code != author && w.Name != author })
	slices.Reverse(found)
	return found
}

// Tidy forgets those who last wrote before t.
func (d *Desk) Tidy(t time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, w, ok := d.writers.GetOldest(); ok && w.Last.Before(t); _, w, ok = d.writers.GetOldest() {
		d.writers.RemoveOldest()
	}
}
