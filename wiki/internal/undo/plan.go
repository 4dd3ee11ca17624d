package undo

// Plan is what one page or upload needs. The zero Plan is nothing.
type Plan struct {
	// Span names what the undo will take back, if it is the page's next change.
	Span Span
	// Restore is the content to go back to, if Span.Edits is not 0.
	Restore Content
	// Remove holds the comments to take out of that, or else of the present text.
	Remove map[uint32]bool
	// Name is the name to go back to, if Span.Renames is not 0.
	Name string
	// CommentsOn is the name that its comments go back to, or "" if they stay.
	CommentsOn string

	// Earlier is set if Restore is by the author too, from before the period.
	Earlier bool
	// Other is the latest to have changed the text on top of the author.
	Other string
	// Covered is set if an edit lies under one of Other's, and so stays.
	// Original is the content from before the first such edit.
	Covered  bool
	Original Content
	// Exposed holds the comments that Other may have altered since.
	Exposed []uint32
	// Created is set if the author made the page, and nobody else has a part in it.
	Created bool
}

// Survey makes a Plan from a history, which is given to Add newest first.
type Survey struct {
	scope Scope
	plan  Plan
	depth int32 // of the latest step; the newest is 1

	undone map[string]Span // by author, how deep the undos so far reach
	// An undo that is newer than Restore took comments out that Restore still
	// has. These hold how deep such undos reach, and those that may yet turn out so.
	afterRestore, undecided map[string]int32
	// taken holds the comments that a newer change has added too. They belong to that one.
	taken map[uint32]bool

	textEnded, nameEnded bool // the author's run of changes has
	joined               bool // an older renaming had no part in the comments
	edited               bool // by someone else
	shared               bool // a live change is not the author's
}

// NewSurvey starts a survey.
func NewSurvey(scope Scope) *Survey { return &Survey{scope: scope} }

// Plan returns the result.
func (s *Survey) Plan() Plan { return s.plan }

// Add takes the next older change, and reports whether it is one to undo.
func (s *Survey) Add(step Step) (toUndo bool) {
	s.depth++
	theirs := step.Author == s.scope.Author && step.Unix >= s.scope.Since
	stands := !theirs || s.scope.Own && step.Undoes == step.Author
	switch {
	case s.depth <= s.undone[step.Author].of(step.Kind):
		s.addUndone(step)
		theirs = false
	case step.Undoes != "" && stands:
		s.addUndo(step)
		theirs = false
	case theirs:
		s.addTheirs(step)
	default:
		s.addOther(step)
	}
	s.plan.Created = !s.shared && step.Replaced == Nothing
	return theirs
}

func (s *Survey) addUndo(step Step) {
	reach := func(known, span int32) int32 { return max(known, s.depth+span) }
	known := s.undone[step.Undoes]
	put(&s.undone, step.Undoes, Span{
		Edits:    reach(known.Edits, step.Undid.Edits),
		Comments: reach(known.Comments, step.Undid.Comments),
		Renames:  reach(known.Renames, step.Undid.Renames),
	})
	put(&s.undecided, step.Undoes, reach(s.undecided[step.Undoes], step.Undid.Comments))
}

func (s *Survey) addUndone(step Step) {
	if step.Kind == Comment && s.depth <= s.afterRestore[step.Author] && !s.taken[step.Comment] {
		put(&s.plan.Remove, step.Comment, true)
	}
}

func (s *Survey) addTheirs(step Step) {
	plan := &s.plan
	switch {
	case step.Kind == Rename && !s.nameEnded:
		plan.Span.Renames = s.depth
		plan.Name = step.From
		s.joined = s.joined || step.Joined
		if !s.joined {
			plan.CommentsOn = step.From
		}
	case step.Kind == Comment:
		s.addTheirComment(step)
	case step.Kind == Edit && !s.textEnded:
		plan.Span.Edits = s.depth
		plan.Restore = step.Replaced
		clear(plan.Remove) // those came later
		for author, depth := range s.undecided {
			put(&s.afterRestore, author, max(depth, s.afterRestore[author]))
		}
		clear(s.undecided)
	case step.Kind == Edit:
		plan.Covered = true
		plan.Original = step.Replaced
	}
}

func (s *Survey) addTheirComment(step Step) {
	s.plan.Span.Comments = s.depth
	if s.taken[step.Comment] {
		return
	}
	put(&s.plan.Remove, step.Comment, true)
	if s.edited {
		s.plan.Exposed = append(s.plan.Exposed, step.Comment)
	}
}

func (s *Survey) addOther(step Step) {
	s.shared = true
	if step.Kind == Rename {
		s.nameEnded = true
		return
	}
	if !s.textEnded {
		s.textEnded = true
		s.plan.Other = step.Author
		s.plan.Earlier = s.plan.Span.Edits > 0 && s.plan.Restore != Nothing && step.Author == s.scope.Author
	}
	if step.Kind == Comment && !s.plan.Remove[step.Comment] {
		put(&s.taken, step.Comment, true)
	}
	if step.Kind == Edit && !s.edited {
		s.edited = true
		s.plan.Other = step.Author
	}
}

// put makes the map if need be. Most surveys need none, and there is one for each page.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
