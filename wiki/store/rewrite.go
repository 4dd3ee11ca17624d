package store

import (
	"bytes"
	"encoding/json"
)

// records are the log and the notes, as text.
type records struct{ log, notes []byte }

// rewrite returns the records under other names, and reports whether that
// changed anything. What rename returns "" for is left out.
func (s *Space) rewrite(rename func(name string, file bool) string) (r records, changed bool, err error) {
	log, err := s.wiki.root.ReadFile(s.path(logFile))
	if err != nil && !absent(err) {
		return r, false, err
	}
	for line := range bytes.Lines(log) {
		if c, name, err := parseChange(line); err == nil {
			if to := rename(string(name), c.Action.OnFile()); to == "" {
				line, changed = nil, true
			} else if to != string(name) {
				fields := bytes.Split(line, []byte(separator))
				fields[1] = []byte(to)
				line, changed = bytes.Join(fields, []byte(separator)), true
			}
		}
		r.log = append(r.log, line...)
	}
	notes, err := s.wiki.root.ReadFile(s.path(notesFile))
	if err != nil && !absent(err) {
		return r, false, err
	}
	for line := range bytes.Lines(notes) {
		var was noteLine
		if json.Unmarshal(line, &was) == nil && was.Name != "" {
			now := was
			if now.Name = rename(was.Name, was.onFile()); was.From != "" && rename(was.From, false) == "" {
				now.From = ""
			}
			if now.Name == "" {
				line, changed = nil, true
			} else if now != was {
				line, changed = now.encode(), true
			}
		}
		r.notes = append(r.notes, line...)
	}
	return r, changed, nil
}

// add appends a change.
func (r *records) add(c Change) {
	ended := func(text []byte) []byte {
		if len(text) > 0 && text[len(text)-1] != '\n' {
			return append(text, '\n')
		}
		return text
	}
	r.log = append(ended(r.log), c.line()...)
	if len(r.notes) == 0 {
		r.notes = notesHeader()
	}
	r.notes = append(ended(r.notes), noteLine{noteKey: c.key(), Note: *c.Note}.encode()...)
}

// stageFor stages the next content of a file, with that file's mode.
func (s *Space) stageFor(target string, content []byte) (move, error) {
	staged, err := s.stage(bytes.NewReader(content))
	if err != nil {
		return move{}, err
	}
	s.giveToOwner(staged)
	if info, err := s.wiki.root.Stat(target); err == nil {
		_ = s.wiki.root.Chmod(staged, info.Mode().Perm()) // some file systems have no modes
	}
	return move{staged, target}, nil
}

// replace gives a file new content in one step.
func (s *Space) replace(name string, content []byte) error {
	m, err := s.stageFor(name, content)
	if err != nil {
		return err
	}
	defer s.unstage(m.From)
	return s.rename(m)
}
