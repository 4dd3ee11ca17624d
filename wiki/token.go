package wiki

import (
	"crypto/sha256"
	"crypto/subtle"
	"maps"
	"slices"
	"strings"

	"daphnis/internal/wiki/members"
)

type token struct {
	name, text string
	sum        [sha256.Size]byte
	mark       members.Mark
	space      string // the id of the one space in which it holds, or ""
	readOnly   bool
}

func (t token) holdsIn(sp *space) bool { return t.space == "" || t.space == sp.id }

func (o *Options) newToken(text string) token {
	text = strings.TrimSpace(text)
	return token{text: text, sum: sha256.Sum256([]byte(text)), mark: members.MarkOf(o.Secret, text)}
}

// editorTokens returns those that hold in every space, the named ones first.
func (o *Options) editorTokens() (tokens []token) {
	for _, name := range slices.Sorted(maps.Keys(o.NamedTokens)) {
		t := o.newToken(o.NamedTokens[name])
		t.name = name
		tokens = append(tokens, t)
	}
	for _, text := range o.Tokens {
		tokens = append(tokens, o.newToken(text))
	}
	return tokens
}

func (o *Options) readerTokens() (tokens []token) {
	for _, text := range o.ReaderTokens {
		t := o.newToken(text)
		t.readOnly = true
		tokens = append(tokens, t)
	}
	return tokens
}

func (o *Options) spaceTokens(sp *space) (tokens []token) {
	for _, text := range slices.Concat(o.SpaceTokens[sp.name], o.SpaceTokens[sp.host.name+"/"+sp.name]) {
		t := o.newToken(text)
		t.space = sp.id
		tokens = append(tokens, t)
	}
	return tokens
}

// handOutTokens gives each space the tokens that hold in it.
func (s *Site) handOutTokens() {
	editors := s.editorTokens()
	readers := s.readerTokens()
	s.keys = slices.Concat(editors, readers)
	for _, sp := range s.everySpace {
		own := s.spaceTokens(sp)
		sp.tokens = slices.Concat(editors, own)
		sp.keys = slices.Concat(sp.tokens, readers)
		s.keys = append(s.keys, own...)
	}
	for _, h := range s.hosts {
		for _, t := range s.keys {
			if slices.ContainsFunc(h.spaces, t.holdsIn) {
				h.keys = append(h.keys, t)
			}
		}
	}
}

// ForgetRemovedTokens signs out, for good, the certificates whose tokens are no longer in the config.
func (s *Site) ForgetRemovedTokens() error {
	var marks []members.Mark
	for _, t := range s.keys {
		marks = append(marks, t.mark)
	}
	return s.Members.Keep(marks)
}

// matchToken returns the key that one of the readings is, or the zero token. It compares
// hashes, and all of them, so that the time gives away neither a token nor its length.
func matchToken(keys []token, readings []string) (found token) {
	for _, reading := range readings {
		sum := sha256.Sum256([]byte(strings.TrimSpace(reading)))
		for _, t := range slices.Backward(keys) {
			if subtle.ConstantTimeCompare(sum[:], t.sum[:]) == 1 {
				found = t
			}
		}
	}
	return found
}
