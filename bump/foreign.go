package bump

// Kind is what a request to another program is, as far as the speed bump cares.
type Kind uint8

// The kinds.
const (
	KindPage   Kind = iota
	KindCostly      // whatever its method
	KindForm        // any other that is no GET or HEAD: it is never asked
	KindAsset
	KindOpen // a clone, a feed or an API: an asset with more room
	KindRobots
)

// Target returns the target of this kind at an address, which must name its site too.
// Nothing is known of a program's pages but that, so only a Referer leads to its costly views.
func (k Kind) Target(address string) Target {
	id := hash(address)
	t := Target{foreign: true, onWeb: true, embeddable: true}
	switch k {
	case KindPage:
		t.subject = short(id)
		t.isPage = true
		t.earns = true
	case KindCostly:
		t.Class = Costly
		t.subject = short(id)
		t.url = id
		t.embeddable = false
	case KindForm:
		t.Class = Submission
		t.subject = short(id)
	case KindAsset, KindOpen:
		t.Class = Asset
		t.open = k == KindOpen
	case KindRobots:
		t.Class = Robots
	}
	return t
}
