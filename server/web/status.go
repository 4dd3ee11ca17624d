package web

import (
	"cmp"
	"net/http"

	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// statusOf translates Gemini's status into HTTP's.
func (x *exchange) statusOf(reply *visit.Reply) int {
	switch reply.Fault {
	case visit.Forbidden:
		return http.StatusForbidden
	case visit.Conflict:
		return http.StatusConflict
	case visit.NotAcceptable:
		return http.StatusNotAcceptable
	case visit.TooLarge:
		return http.StatusRequestEntityTooLarge
	case visit.WrongType:
		return http.StatusUnsupportedMediaType
	case visit.BadGateway:
		return http.StatusBadGateway
	case visit.NoFault:
	}
	switch reply.Status {
	case gemini.StatusPermanentRedirect:
		return http.StatusMovedPermanently
	case gemini.StatusUnavailable:
		return http.StatusServiceUnavailable
	case gemini.StatusSlowDown:
		return http.StatusTooManyRequests
	case gemini.StatusNotFound:
		return http.StatusNotFound
	case gemini.StatusGone:
		return http.StatusGone
	case gemini.StatusBadRequest:
		return cmp.Or(x.status, http.StatusBadRequest)
	default:
	}
	switch reply.Status.Class() {
	case gemini.StatusSuccess, gemini.StatusInput:
		return http.StatusOK
	case gemini.StatusRedirect:
		return http.StatusSeeOther
	case gemini.StatusCertificateRequired:
		return http.StatusForbidden
	default:
		return http.StatusInternalServerError
	}
}
