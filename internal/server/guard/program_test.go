package guard_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"daphnis/internal/server/guard"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/visit"
)

func TestAProgramMayAnswerBeforeTheBodyHasEnded(t *testing.T) {
	backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Connection", "close")
		w.WriteHeader(http.StatusRequestEntityTooLarge)
	}))
	defer backend.Close()

	program, err := guard.New(guard.Entry{To: backend.URL}, slog.New(slog.DiscardHandler))
	expect.NoError(t, err)
	front := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = program.Serve(&visit.Request{Context: r.Context(), Verbatim: "/", Web: &visit.Web{Request: r, Writer: w}})
	}))
	front.EnableHTTP2 = true
	front.StartTLS()
	defer front.Close()

	for range 20 {
		body, sender := io.Pipe()
		go func() { _, _ = sender.Write(make([]byte, 8<<10)) }()
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPut, front.URL, body)
		expect.NoError(t, err)
		response, err := front.Client().Do(request)
		expect.NoError(t, err)
		expect.Equal(t, "the status", response.StatusCode, http.StatusRequestEntityTooLarge)
		expect.NoError(t, sender.Close())
		expect.NoError(t, response.Body.Close())
	}
}
