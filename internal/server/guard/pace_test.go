package guard

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
)

// timedWriter notes the deadlines that it is given.
type timedWriter struct {
	*httptest.ResponseRecorder
	deadlines []time.Time
}

func (w *timedWriter) SetReadDeadline(t time.Time) error {
	w.deadlines = append(w.deadlines, t)
	return nil
}

// Under HTTP/2, touching a finished reply panics, and in the transport's goroutine that would end the server.
func TestABodyThatIsReadLateLeavesTheConnectionAlone(t *testing.T) {
	w := &timedWriter{ResponseRecorder: httptest.NewRecorder()}
	body := &pacedBody{ReadCloser: io.NopCloser(strings.NewReader("ab")), control: http.NewResponseController(w)}
	_, err := body.Read(make([]byte, 1))
	expect.NoError(t, err)
	body.end()
	_, err = body.Read(make([]byte, 1))
	expect.NoError(t, err)

	var isSet []bool
	for _, deadline := range w.deadlines {
		isSet = append(isSet, !deadline.IsZero())
	}
	expect.Equal(t, "deadlines for the read, none for the pause, and one for the rest", fmt.Sprint(isSet), "[true false true]")
}
