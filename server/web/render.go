package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

func (x *exchange) render(out *markup, f frame, reply *visit.Reply, links *links) {
	body := reply.Body
	footer := reply.Footer
	if body == nil && f.status != gemini.StatusSuccess {
		var doc gemtext.Doc
		f.title = cmp.Or(f.title, http.StatusText(x.statusOf(reply)))
		doc.Heading(1, f.title)
		if f.status.Class() != gemini.StatusInput && f.meta != "" {
			doc.Text(strings.TrimSuffix(f.meta, ".") + ".")
		}
		body = slices.Concat(doc, footer)
		footer = nil
	}

	html := links.renderer(f)
	x.head(out, f, reply.Form)
	x.header(out, f)
	if len(reply.Tools) > 0 && !f.robot {
		out.put("<nav class=\"tools\" aria-label=\"This page\">\n")
		out.gemtext(html, reply.Tools)
		out.put("</nav>\n")
	}

	out.putIf(f.layout == visit.Prose, "<main>\n")
	out.putIf(f.layout != visit.Prose, "<main class=\"%s\">\n", string(f.layout))
	main := html
	main.Anchors = reply.Form == nil
	main.Contents = f.contents
	out.withWidgets(main, body, reply.Widgets)
	out.prompts(f, reply.AskAgain)
	if reply.Form != nil {
		x.form(out, reply.Form)
		x.afterForm(out, reply.Form)
	}
	out.put("</main>\n")

	if x.isView(reply) && !x.isBare() {
		out.put("<footer>\n")
		out.gemtext(html, footer)
		x.lastLine(out, f)
		out.put("</footer>\n")
	}
	out.put("</body>\n</html>\n")
}

// prompts stand for Gemini's request for input, also when it comes again under a refusal.
func (m *markup) prompts(f frame, again string) {
	m.putIf(f.status.Class() == gemini.StatusInput, `<form>
<label for="q">%s</label>
<input id="q" name="q" required autofocus>
<p class="buttons"><button>Go</button></p>
</form>
`, f.meta)
	m.putIf(again != "", `<form action="%s">
<label for="q">%s</label>
<input id="q" name="q" value="%t" required autofocus>
<p class="buttons"><button>Go</button></p>
</form>
`, urlpath.EscapePath(f.path), again, f.input)
}

// afterForm shows a preview, or whatever else stands below a form.
func (x *exchange) afterForm(out *markup, form *visit.Form) {
	if len(form.After) == 0 {
		return
	}
	out.put("<section id=\"after\" class=\"after\">\n")
	if form.Preview {
		out.offers(form)
	}
	out.gemtext(x.linksAt(form.AfterAt).renderer(frame{host: x.r.Host}), form.After)
	out.put("</section>\n")
}

func (x *exchange) head(out *markup, f frame, form *visit.Form) {
	lang := x.Site.Language()
	if f.status == gemini.StatusSuccess && strings.Contains(f.meta, "lang=") { // a static file's own
		_, after, _ := strings.Cut(f.meta, "lang=")
		lang = strings.Trim(after[:strings.IndexAny(after+";", ",;")], `" `)
	}
	out.putIf(lang == "", "<!DOCTYPE html>\n<html>\n")
	out.putIf(lang != "", "<!DOCTYPE html>\n<html lang=\"%s\">\n", lang)
	out.put(`<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s`, f.title)
	wiki := cmp.Or(f.guardedHost, x.Site.TitleOf(f.host))
	out.putIf(f.title != wiki, " · %s", wiki)
	out.put("</title>\n")

	out.putIf(x.holdsTypedPage(form), "<base target=\"_blank\">\n")
	unlisted := form != nil || x.isBare() || x.Gate.Paths.DescribeRoute(x.r.Route, f.path, "", bump.WebGet).Suspicious()
	out.putIf(unlisted, "<meta name=\"robots\" content=\"noindex, nofollow\">\n")
	out.put(`<link rel="stylesheet" href="` + route.StylePath + "\">\n")
	out.put(`<link rel="icon" href="` + route.IconPath + "\" type=\"image/svg+xml\">\n")
	hasFeeds := f.status == gemini.StatusSuccess && !x.isBare()
	out.putIf(hasFeeds, `<link rel="alternate" href="%s/do/atom" type="application/atom+xml" title="Changes">
<link rel="alternate" href="%s/do/blog/atom" type="application/atom+xml" title="Blog">
`, f.space, f.space)
	out.put("</head>\n<body>\n")
}

func (x *exchange) header(out *markup, f frame) {
	if x.isBare() {
		return
	}
	out.put("<header>\n<a href=\"/\">%s</a>\n", x.Site.TitleOf(f.host))
	if f.status == gemini.StatusSlowDown { // every link would be a knock
		out.put("</header>\n")
		return
	}
	out.put("<nav aria-label=\"Wiki\"><ul class=\"links\">\n")
	out.putIf(f.space != "", "<li><a href=\"%s/\">%s</a></li>\n", f.space, urlpath.Unescape(strings.TrimPrefix(f.space, "/")))
	out.put("<li><a href=\"%s/do/index\">Pages</a></li>\n", f.space)
	out.putIf(!f.robot, "<li><a href=\"%s/do/changes\" rel=\"nofollow\">Changes</a></li>\n", f.space)
	mayEdit := !f.robot && !f.onlyReads && x.Site.Editable(f.host, f.path)
	out.putIf(mayEdit, "<li><a href=\"%s/do/new\" rel=\"nofollow\">New page</a></li>\n", f.space)
	out.put("</ul></nav>\n")

	var term string
	if x.r.Route.View == route.Search {
		term = f.input
	}
	out.putIf(!f.robot, `<form action="%s/do/search" role="search">
<input type="search" name="q" value="%s" aria-label="Search term" required>
<button>Search</button>
</form>
`, f.space, term)
	out.put("</header>\n")
}

func (x *exchange) lastLine(out *markup, f frame) {
	address := gemini.Origin(f.host, x.r.Port) + x.r.Target()
	out.putIf(!x.GeminiOff, "<p>Also on Gemini: <a href=\"%s\">%s</a></p>\n",
		address, textfile.OneLine(urlpath.Unescape(address)))
	switch {
	case f.signedIn:
		out.put("<p>Signed in")
		out.putIf(f.editor != "", " as %s", f.editor)
		out.put(". <a href=\"%s/do/sign-out\">Sign out</a></p>\n", f.space)
	case !f.robot && x.Site.Editable(f.host, f.path):
		out.put("<p><a href=\"%s/do/sign-in\" rel=\"nofollow\">Sign in</a></p>\n", f.space)
	}
}
