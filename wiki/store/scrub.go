package store

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"daphnis/wiki/internal/comments"
)

// scrubbed is the log and the notes, without what is being erased.
type scrubbed struct {
	log, notes []byte
	changed    bool
}

// scrubber takes one page or upload out of the log, or else a name that pages had
// before. Their lines from then stay, under a name that stands in for it.
type scrubber struct {
	*draft
	name string
	file bool

	erased   []bool            // for each of the draft's lines
	standIns map[string]string // for the names that must go
	result   scrubbed
}

// scrub is told whether the disk has anything of that name.
func (s *Space) scrub(name string, file, onDisk bool) (scrubbed, error) {
	d, files, _, err := s.readDraft()
	if err != nil {
		return scrubbed{}, err
	}
	if files.notesVersion > notesVersion {
		return scrubbed{}, errNewerNotes
	}
	x := &scrubber{draft: d, name: name, file: file, standIns: map[string]string{}}
	x.decide(onDisk)

	log, err := s.wiki.root.ReadFile(s.path(logFile))
	if err != nil && !absent(err) {
		return scrubbed{}, err
	}
	notes, err := s.wiki.root.ReadFile(s.path(notesFile))
	if err != nil && !absent(err) {
		return scrubbed{}, err
	}
	if !x.scrubLog(log) {
		return scrubbed{}, errChanged
	}
	x.scrubNotes(notes)
	return x.result, nil
}

func (x *scrubber) decide(onDisk bool) {
	owners := make([]thingID, len(x.lines))
	x.records = make([]record, 0, len(x.lines))
	for i, r := range x.lines {
		owners[i] = x.link(x.logged[r.thing], r)
	}
	x.erased = make([]bool, len(x.lines))
	for i, r := range x.lines {
		owner := x.things[owners[i]]
		x.erased[i] = owner.name == x.name && owner.file == x.file
		if x.erased[i] && !x.file && x.logged[r.thing] != x.name {
			x.hideFormer(comments.On(x.logged[r.thing]))
		}
	}
	// Spam often takes the name of a page that it has pushed away, and a rollback needs that.
	if !x.file && !onDisk && x.pages[x.name] == 0 {
		x.hide(x.name)
		x.hideFormer(comments.On(x.name))
	}
}

// hideFormer hides a name under which comments once stood, unless a page has it now.
func (x *scrubber) hideFormer(name string) {
	if x.former[name] != 0 && x.pages[name] == 0 {
		x.hide(name)
	}
}

func (x *scrubber) hide(name string) {
	for n := 1; x.standIns[name] == ""; n++ {
		standIn := "Erased name " + strconv.Itoa(n)
		if _, taken := x.indexOf[standIn]; !taken && x.pages[standIn] == 0 {
			x.indexOf[standIn] = 0
			x.standIns[name] = standIn
		}
	}
}

// scrubLog reports whether the log is the one that was read.
func (x *scrubber) scrubLog(log []byte) bool {
	rest := make([]byte, 0, len(log))
	n := 0
	for line := range bytes.Lines(log) {
		c, name, err := parseChange(line)
		if err != nil || len(line) > maxLine || checkName(string(name)) != nil { // it is damaged, and stays
			rest = append(rest, line...)
			continue
		}
		if n == len(x.lines) || x.lines[n].unix != c.Unix {
			return false
		}
		standIn := x.standIns[string(name)]
		switch {
		case x.erased[n]:
			x.result.changed = true
		case standIn != "" && !c.Action.OnFile():
			fields := bytes.Split(line, []byte(separator))
			fields[1] = []byte(standIn)
			rest = append(rest, bytes.Join(fields, []byte(separator))...)
			x.result.changed = true
		default:
			rest = append(rest, line...)
		}
		n++
	}
	x.result.log = rest
	return n == len(x.lines)
}

func (x *scrubber) scrubNotes(notes []byte) {
	var erased, staying []uint32 // where their notes start
	for i, r := range x.lines {
		if r.note.exists() && x.erased[i] {
			erased = append(erased, r.noteAt)
		} else if r.note.exists() && x.logged[r.thing] == x.name {
			staying = append(staying, r.noteAt)
		}
	}
	slices.Sort(erased)
	slices.Sort(staying)

	rest := make([]byte, 0, len(notes))
	var offset uint32
	var note rawNote
	for line := range bytes.Lines(notes) {
		_, isErased := slices.BinarySearch(erased, offset)
		_, stays := slices.BinarySearch(staying, offset)
		offset += uint32(len(line))

		readable := note.parse(line) == nil
		key, _ := note.key()
		namesIt := string(note.name) == x.name && key.action.OnFile() == x.file
		isOrphan := readable && namesIt && !stays // its line in the log has gone before
		switch {
		case isErased || isOrphan:
			x.result.changed = true
		case readable && !key.action.OnFile() && x.mentionsHidden(&note):
			rest = append(rest, x.rewritten(line)...)
			x.result.changed = true
		default:
			rest = append(rest, line...)
		}
	}
	x.result.notes = rest
}

func (x *scrubber) mentionsHidden(n *rawNote) bool {
	isHidden := func(name []byte) bool { return x.standIns[string(name)] != "" }
	return string(n.aside) == x.name && !x.file || slices.ContainsFunc([][]byte{n.name, n.to, n.from, n.aside}, isHidden)
}

func (x *scrubber) rewritten(line []byte) []byte {
	var note noteLine
	if json.Unmarshal(line, &note) != nil {
		return nil // it cannot be mended, and must not stay
	}
	for _, name := range []*string{&note.Name, &note.To} {
		if standIn := x.standIns[*name]; standIn != "" {
			*name = standIn
		}
	}
	for _, name := range []*string{&note.From, &note.Aside} {
		if x.standIns[*name] != "" {
			*name = ""
		}
	}
	if note.Aside == x.name {
		note.Aside = ""
	}
	return note.encode()
}
