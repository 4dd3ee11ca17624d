package wiki

import (
	"cmp"
	"encoding/xml"
	"time"

	"daphnis/wiki/gemtext"
)

const (
	atomType = "application/atom+xml"
	rssType  = "application/rss+xml"
)

type xmlLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

func (e entry) content() string {
	html := cmp.Or(e.html, "<p>"+gemtext.Escape(e.title)+"</p>")
	if e.summary != "" {
		html = "<p><em>" + gemtext.Escape(e.summary) + "</em></p>\n" + html
	}
	return html
}

// atom follows RFC 4287.
func (f feed) atom(author string) ([]byte, error) {
	type content struct {
		Type string `xml:"type,attr"`
		HTML string `xml:",chardata"`
	}
	type item struct {
		ID        string  `xml:"id"`
		Title     string  `xml:"title"`
		Link      xmlLink `xml:"link"`
		Published string  `xml:"published"`
		Updated   string  `xml:"updated"`
		Author    string  `xml:"author>name"`
		Summary   string  `xml:"summary,omitempty"`
		Content   content `xml:"content"`
	}
	stamp := func(t time.Time) string { return t.UTC().Format(time.RFC3339) }
	doc := struct {
		XMLName xml.Name  `xml:"http://www.w3.org/2005/Atom feed"`
		ID      string    `xml:"id"`
		Title   string    `xml:"title"`
		Updated string    `xml:"updated"`
		Author  string    `xml:"author>name"`
		Links   []xmlLink `xml:"link"`
		Entries []item    `xml:"entry"`
	}{
		ID:      f.id,
		Title:   f.title,
		Updated: stamp(f.updated),
		Author:  author,
		Links:   []xmlLink{{"alternate", f.home}, {"self", f.self}},
	}
	for _, e := range f.entries {
		doc.Entries = append(doc.Entries, item{
			ID:        e.id,
			Title:     e.title,
			Link:      xmlLink{"alternate", e.link},
			Published: stamp(e.published),
			Updated:   stamp(e.updated),
			Author:    cmp.Or(e.author, author),
			Summary:   e.summary,
			Content:   content{"html", e.content()},
		})
	}
	return withXMLHeader(xml.MarshalIndent(doc, "", " "))
}

// rss follows RSS 2.0.
func (f feed) rss(wiki string) ([]byte, error) {
	type guid struct {
		Permanent bool   `xml:"isPermaLink,attr"`
		ID        string `xml:",chardata"`
	}
	type item struct {
		Title       string `xml:"title"`
		Link        string `xml:"link"`
		GUID        guid   `xml:"guid"`
		Date        string `xml:"pubDate"`
		Creator     string `xml:"http://purl.org/dc/elements/1.1/ creator,omitempty"`
		Description string `xml:"description"`
	}
	stamp := func(t time.Time) string { return t.UTC().Format(time.RFC1123Z) }
	doc := struct {
		XMLName     xml.Name `xml:"rss"`
		Version     string   `xml:"version,attr"`
		Title       string   `xml:"channel>title"`
		Link        string   `xml:"channel>link"`
		Description string   `xml:"channel>description"`
		Built       string   `xml:"channel>lastBuildDate"`
		Items       []item   `xml:"channel>item"`
	}{Version: "2.0", Title: f.title, Link: f.home, Description: "New on " + wiki, Built: stamp(f.updated)}
	for _, e := range f.entries {
		doc.Items = append(doc.Items, item{
			Title:       e.title,
			Link:        e.link,
			GUID:        guid{ID: e.id},
			Date:        stamp(e.published),
			Creator:     e.author,
			Description: e.content(),
		})
	}
	return withXMLHeader(xml.MarshalIndent(doc, "", " "))
}

func withXMLHeader(body []byte, err error) ([]byte, error) {
	return append(append([]byte(xml.Header), body...), '\n'), err
}
