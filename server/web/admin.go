package web

import (
	"strconv"
	"time"

	"daphnis/internal/admin/browsers"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const adminCookie = "daphnis_admin"

// readAdminCookie takes only the cookie of this request's scheme.
func (x *exchange) readAdminCookie() {
	cookie, err := x.http.Cookie(x.ownName(adminCookie))
	if err == nil {
		x.web.Admin.Held = cookie.Value
	}
}

// setAdminHeaders keeps codes and visitors' addresses out of caches and Referers.
// With "no-referrer", a browser would send our own forms with "Origin: null".
func (x *exchange) setAdminHeaders() {
	_, isBumps := urlpath.Under(x.r.Path, route.BumpPath)
	isPublic := x.r.Route.View != route.NoView && x.r.Route.Who != route.Admin
	if !isBumps || isPublic {
		return
	}
	x.set("Referrer-Policy", "strict-origin", "Cache-Control", "private, no-store", "X-Robots-Tag", "noindex")
	switch session := x.web.Admin; {
	case session.Begun != "":
		x.setCookie(x.ownName(adminCookie), session.Begun, browsers.SessionLife)
	case session.Ended:
		x.setCookie(x.ownName(adminCookie), "", -time.Hour)
	}
}

// withWidgets renders a body with its widgets in their places.
func (m *markup) withWidgets(html gemtext.HTML, body []byte, widgets []visit.Widget) {
	done := 0
	for i, w := range widgets {
		m.gemtext(html, body[done:w.At])
		done = w.At
		if w.Hours != nil {
			m.chart(w.Hours)
		} else {
			m.action(w, "widget-"+strconv.Itoa(i))
		}
	}
	m.gemtext(html, body[done:])
}

func (m *markup) action(w visit.Widget, id string) {
	m.put("<form class=\"action\" method=\"post\" action=\"%s\">\n", w.Action)
	switch {
	case w.Field:
		m.put("<label for=\"%s\">%s</label>\n", id, w.Text)
		m.put("<input id=\"%s\" name=\"text\" autocomplete=\"off\" required>\n<button>%s</button>\n", id, w.Button)
	case w.Text != "":
		m.put("<button aria-describedby=\"%s\">%s</button>\n<span id=\"%s\">%s</span>\n", id, w.Button, id, w.Text)
	default:
		m.put("<button>%s</button>\n", w.Button)
	}
	m.put("</form>\n")
}
