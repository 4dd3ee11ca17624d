package store

import (
	"cmp"
	"slices"
)

// history is the log and its notes in memory: the one account of what happened.
// A change belongs to a thing, which is a page or an upload and stays the same
// through renamings. The changes of one thing are chained, so that its history
// costs the same in a wiki of any size.
type history struct {
	records []record // oldest first; a record's position is its index + 1
	things  []thing  // the first is none
	details []detail // likewise
	words   []string // editors and former names; the first is ""
	wordIDs map[string]wordID

	pages, uploads map[string]thingID // by their present names
	former         map[string]thingID // the page that last left a name

	origins map[thingID]origin // of the pages whose origin is not just their name
	begun   map[string]int     // how many pages began under a name and have left it
}

type (
	thingID  int32
	position int32 // 0 is none
)

type thing struct {
	name string
	last position
	file bool
}

// origin tells a page from all others: it was the nth to begin under that name.
type origin struct {
	name string
	nth  int
}

func newHistory() *history {
	return &history{
		things: []thing{{}}, details: []detail{{}}, words: []string{""}, wordIDs: map[string]wordID{},
		pages: map[string]thingID{}, uploads: map[string]thingID{}, former: map[string]thingID{},
		origins: map[thingID]origin{}, begun: map[string]int{},
	}
}

func (h *history) names(file bool) map[string]thingID {
	if file {
		return h.uploads
	}
	return h.pages
}

// thingAt returns the thing that has a name, and makes one if none has.
func (h *history) thingAt(name string, file bool) thingID {
	names := h.names(file)
	id := names[name]
	if id != 0 {
		return id
	}
	id = thingID(len(h.things))
	h.things = append(h.things, thing{name: name, file: file})
	names[name] = id
	if earlier := h.begun[name]; earlier > 0 && !file {
		h.origins[id] = origin{name, earlier + 1}
	}
	return id
}

func (h *history) originOf(id thingID) origin {
	return cmp.Or(h.origins[id], origin{h.things[id].name, 1})
}

// add takes in a change that has just been made.
func (h *history) add(c Change) {
	h.link(c.Name, h.recordOf(c))
}

// link puts a record that was logged under a name at the end, and returns its
// thing. A move only changes that thing's name.
func (h *history) link(name string, r record) thingID {
	r.thing = h.thingAt(name, r.action.OnFile())
	other := h.words[h.details[r.detail].other]
	switch r.note.kind() {
	case movedNote:
		h.move(r.thing, other)
		return r.thing
	case renamedNote:
		if other != "" {
			h.former[other] = r.thing
		}
	default:
	}
	t := &h.things[r.thing]
	r.previous = t.last
	h.records = append(h.records, r)
	t.last = position(len(h.records))
	return r.thing
}

func (h *history) move(id thingID, to string) {
	from := h.things[id].name
	began := h.originOf(id)
	h.origins[id] = began
	h.begun[began.name] = max(h.begun[began.name], began.nth)

	delete(h.pages, from)
	h.former[from] = id
	h.pages[to] = id
	h.things[id].name = to
}

func (h *history) record(at position) *record { return &h.records[at-1] }

// last returns the latest change of a page, or the zero Change.
func (h *history) last(name string) Change { return h.at(h.things[h.pages[name]].last) }

// chain yields the positions of a thing's changes, newest first.
func (h *history) chain(id thingID) func(func(position) bool) {
	return func(yield func(position) bool) {
		at := h.things[id].last
		for at != 0 && yield(at) {
			at = h.record(at).previous
		}
	}
}

// insert adds the first changes of some pages, each placed by its time.
func (h *history) insert(extra []Change) {
	if len(extra) == 0 {
		return
	}
	slices.SortFunc(extra, func(a, b Change) int { return cmp.Or(cmp.Compare(a.Unix, b.Unix), compareNames(b.Name, a.Name)) })
	unmoved := len(h.records)
	h.records = append(h.records, make([]record, len(extra))...)
	for i, c := range slices.Backward(extra) {
		for unmoved > 0 && h.records[unmoved-1].unix > c.Unix {
			unmoved--
			h.records[unmoved+i+1] = h.records[unmoved]
		}
		r := h.recordOf(c)
		r.thing = h.thingAt(c.Name, false)
		h.records[unmoved+i] = r
	}

	for id := range h.things {
		h.things[id].last = 0
	}
	for i := range h.records {
		t := &h.things[h.records[i].thing]
		h.records[i].previous = t.last
		t.last = position(i + 1)
	}
}
