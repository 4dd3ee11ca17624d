// Package crash keeps a panic to the one request that caused it.
package crash

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime"
	"runtime/debug"
)

// Recover must be deferred. It stops a panic, logs it and calls then (unless nil).
// Only the runtime's own messages are logged in full, since any other value
// might quote a visitor's query.
func Recover(log *slog.Logger, then func()) {
	value := recover()
	if value == nil {
		return
	}
	if err, ok := value.(error); ok && errors.Is(err, http.ErrAbortHandler) { // a reply that is cut off on purpose
		return
	}
	cause := fmt.Sprintf("a value of type %T", value)
	if err, ok := value.(runtime.Error); ok {
		cause = err.Error()
	}
	if log != nil {
		log.Error("panic while serving a request", "cause", cause, "stack", string(debug.Stack()))
	}
	if then != nil {
		then()
	}
}
