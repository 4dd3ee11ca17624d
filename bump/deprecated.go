package bump

import (
	"net/netip"
	"time"
)

// This file holds the exported names that Daphnis itself has no more use for. They
// are kept so that programs written against 0.1.0 or 0.2.0 still build and work.

// QuestionFor returns a question, always the same for one visitor, if there are any.
//
// Deprecated: Use [Settings.QuestionAt], which still finds the question when a
// visitor answers from another address.
func (s *Settings) QuestionFor(addr netip.Addr) (Question, bool) {
	if len(s.Questions) == 0 {
		return Question{}, false
	}
	return s.Questions[uint64(keyOf(plain(addr)))%uint64(len(s.Questions))], true
}

// SavedDebt is a visitor that took costly views, in a Memo that 0.2.0 wrote.
// [Engine.Recall] takes it for a visitor that did not answer, and ignores Views.
//
// Deprecated: The purses have taken the place of debts. Use [Engine.Purses].
type SavedDebt struct {
	Tag   uint16    `json:"tag"`
	Time  time.Time `json:"time"`
	Views uint16    `json:"views"`
}
