package guard

import (
	"net/url"

	"daphnis/bump"
	"daphnis/internal/traffic"
)

// Describe returns what the speed bump needs to know of a request to a site, and the same for its log.
func (rules *Rules) Describe(site string, r *Request, origin bump.Origin, referrer string) (bump.Request, traffic.Asked) {
	view := traffic.View{Kind: rules.KindOf(r), Address: r.Target}
	if view.Kind == bump.KindCostly && r.isMoreThanItsAddress(rules) { // or its address would be free for all such requests
		view.Address += " " + r.Form + " " + r.headerValues(rules)
	}
	if origin == bump.Embedded && r.Header.Get("Sec-Fetch-Site") == "same-origin" { // the program's own scripts and frames
		origin = bump.Chosen
		if view.Kind == bump.KindPage || view.Kind == bump.KindForm {
			view.Kind = bump.KindAsset
		}
	}
	asked := traffic.Asked{How: bump.WebGet, Site: site, View: view}
	if !isReading(r.Method) {
		asked.How = bump.WebPost
	}
	from, err := url.Parse(referrer)
	isFollowed := origin == bump.Chosen && referrer != ""
	if view.Kind == bump.KindCostly && isFollowed && err == nil {
		asked.FromAddress = from.RequestURI()
	}
	facts := bump.Request{Origin: origin}
	asked.Fill(&facts)
	return facts, asked
}

func (r *Request) isMoreThanItsAddress(rules *Rules) bool {
	return r.Form != "" || r.headerValues(rules) != ""
}

// headerValues returns those of the headers that make a request costly.
func (r *Request) headerValues(rules *Rules) (values string) {
	for _, rule := range rules.Costly {
		if rule.header == "" {
			continue
		}
		for name := range r.Header {
			if headerKey(name) == rule.header {
				values += "." + r.Header.Get(name)
			}
		}
	}
	return values
}
