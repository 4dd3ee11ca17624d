package store

// SetFault has fault called before each step of a save; an error fails the step.
func (s *Space) SetFault(fault func(step string) error) {
	s.write.Lock()
	defer s.write.Unlock()
	s.fault = fault
}

// Refresh does at once what the watcher will.
func (s *Space) Refresh() { s.refresh(nil, true) }

// IgnoreRenameModes has the file system take every rename for a plain one.
func (s *Space) IgnoreRenameModes() {
	s.wiki.renameAs = func(s *Space, m move, _ renameMode) error { return s.wiki.root.Rename(m.From, m.To) }
}

// RefuseRenameModes has the file system fail every rename but a plain one.
func (s *Space) RefuseRenameModes(err error) {
	s.wiki.renameAs = func(*Space, move, renameMode) error { return err }
}

// Holding runs do while nothing in this process writes to the space.
func (s *Space) Holding(do func()) {
	s.write.Lock()
	defer s.write.Unlock()
	do()
}
