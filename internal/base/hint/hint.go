// Package hint attaches advice to errors, so that the operator reads both
// what failed and what to try.
package hint

import (
	"errors"
	"fmt"
)

type hinted struct {
	error
	advice string
}

func (h hinted) Unwrap() error { return h.error }

// With returns err with advice attached. The error's text is unchanged.
func With(err error, advice string) error { return hinted{err, advice} }

// Of returns the advice attached to err, or "".
func Of(err error) string {
	h, _ := errors.AsType[hinted](err)
	return h.advice
}

// Line returns err and its advice as one line, for logs and lists.
func Line(err error) string {
	if advice := Of(err); advice != "" {
		return fmt.Sprintf("%v (%s)", err, advice)
	}
	return err.Error()
}
