package store

// Changes returns up to count changes, newest first, after skipping some. With
// latest, only the latest change of each page or upload counts.
func (s *Space) Changes(skip, count int, latest bool) []Change {
	s.mu.RLock()
	h := s.history
	at := position(len(h.records))
	if !latest {
		at = position(max(0, len(h.records)-skip))
		skip = 0
	}
	list := make([]Change, 0, min(count, int(at)))
	for ; at > 0 && len(list) < count; at-- {
		switch {
		case latest && h.things[h.record(at).thing].last != at:
		case skip > 0:
			skip--
		default:
			list = append(list, h.at(at))
		}
	}
	s.mu.RUnlock()
	return s.complete(list)
}

// History is Changes for one page, under all the names that it has had.
func (s *Space) History(name string, skip, count int) []Change {
	return s.complete(s.historyOf(name, false, skip, count))
}

func (s *Space) historyOf(name string, file bool, skip, count int) (list []Change) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	h := s.history
	for at := range h.chain(h.names(file)[name]) {
		switch {
		case len(list) >= count:
			return list
		case skip > 0:
			skip--
		default:
			list = append(list, h.at(at))
		}
	}
	return list
}

// ChangeTo returns the change that made a revision of a page, if the log has it.
func (s *Space) ChangeTo(name string, revision int) (c Change, found bool) {
	s.mu.RLock()
	h := s.history
	for at := range h.chain(h.pages[name]) {
		if r := h.record(at); r.action == SavedPage && int(r.revision) <= revision {
			c = h.at(at)
			break
		}
	}
	s.mu.RUnlock()
	if c.Name == "" || int(c.Revision) != revision {
		return Change{}, false
	}
	return s.complete([]Change{c})[0], true
}

// MovedTo returns the name that a renamed page has now, or "".
func (s *Space) MovedTo(name string) string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if to := s.history.things[s.history.former[name]].name; to != name {
		return to
	}
	return ""
}

// FormerNames returns the names that a page had before, latest first.
func (s *Space) FormerNames(name string) (names []string) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	h := s.history
	listed := map[string]bool{name: true, "": true}
	for at := range h.chain(h.pages[name]) {
		if from := h.words[h.details[h.record(at).detail].other]; !listed[from] {
			listed[from] = true
			names = append(names, from)
		}
	}
	return names
}

// Origin identifies a page through its renamings: it was the nth to begin under the name first.
func (s *Space) Origin(name string) (first string, nth int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	id := s.history.pages[name]
	if id == 0 {
		return name, 1
	}
	began := s.history.originOf(id)
	return began.name, began.nth
}

// Displaced returns the name under which a deleted page was put aside, so that
// this change could give its name to another. It is "" for any other change.
func (c Change) Displaced() string { return c.facts.Aside }
