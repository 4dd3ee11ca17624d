package find

import (
	"encoding/binary"
	"iter"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	everyByte = 0x0101010101010101
	// maxGrowth leaves out the few signs that stand for a whole phrase.
	maxGrowth = 4
)

// Fold appends text in the form in which it is compared: without letter case
// and accents, and in the characters of a plain keyboard. Line ends stay where they are.
func Fold(to, text []byte) []byte {
	to = slices.Grow(to, len(text))
	for len(text) > 0 {
		plain := 0
		for ; plain+8 <= len(text); plain += 8 {
			eight := binary.LittleEndian.Uint64(text[plain:])
			if eight&(0x80*everyByte) != 0 {
				break
			}
			// A byte's top bit is set by the first sum from A on, and by the second after Z.
			capitals := (eight + (0x80-'A')*everyByte) &^ (eight + (0x7f-'Z')*everyByte) & (0x80 * everyByte)
			to = binary.LittleEndian.AppendUint64(to, eight|capitals>>2)
		}
		for ; plain < len(text) && text[plain] < utf8.RuneSelf; plain++ {
			c := text[plain]
			if c-'A' <= 'Z'-'A' {
				c += 'a' - 'A'
			}
			to = append(to, c)
		}
		r, n := utf8.DecodeRune(text[plain:])
		text = text[plain+n:]
		if n > 0 {
			to = foldRune(to, r)
		}
	}
	return to
}

// isAccent knows the marks that people leave out when they type: those of
// Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic.
func isAccent(r rune) bool {
	isEuropean := r >= 0x300 && r <= 0x36f
	isHebrewOrArabic := r >= 0x591 && r <= 0x65f
	return isEuropean || isHebrewOrArabic && unicode.Is(unicode.Mn, r)
}

// isIota holds for the letter that Unicode folds together with its subscript form, which is an accent.
func isIota(r rune) bool { return r == 'ι' || r == 'Ι' || r == 0x1fbe }

func foldRune(to []byte, r rune) []byte {
	if isUnseen(r) {
		return to
	}
	if other := typed(r); other != r {
		return foldRune(to, other)
	}

	// The least of the letters that regexp's (?i) takes for one.
	least := r
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		least = min(least, other)
	}
	if isAccent(least) && !isIota(r) {
		return to
	}

	var char [utf8.UTFMax]byte
	whole := utf8.AppendRune(char[:0], r)
	parts := norm.NFKD.Properties(whole).Decomposition()
	if parts != nil && len(parts) <= maxGrowth*len(whole) {
		for _, part := range string(parts) {
			to = foldRune(to, part)
		}
		return to
	}

	r = unicode.ToLower(unicode.ToUpper(r))
	switch r {
	case 'ß':
		return append(to, "ss"...)
	case 'æ':
		return append(to, "ae"...)
	case 'œ':
		return append(to, "oe"...)
	case 'ø':
		r = 'o'
	case 'ł':
		r = 'l'
	case 'đ':
		r = 'd'
	case 'ħ':
		r = 'h'
	}
	return utf8.AppendRune(to, r)
}

// composed returns text in Unicode NFC.
func composed(text []byte) []byte {
	if norm.NFC.QuickSpan(text) == len(text) {
		return text
	}
	return norm.NFC.Bytes(text)
}

// words yields the runs of letters and digits in folded text. In scripts that
// are written without spaces, each character is a word.
func words(folded []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		start := 0
		for i := 0; i <= len(folded); {
			if i < len(folded) && (folded[i]-'a' <= 'z'-'a' || folded[i]-'0' <= 9) {
				i++
				continue
			}
			r, n := utf8.DecodeRune(folded[i:])
			letter := r >= utf8.RuneSelf && unicode.IsLetter(r)
			alone := letter && r >= 0xe00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
			if !letter || alone {
				if start < i && !yield(folded[start:i]) {
					return
				}
				if alone && !yield(folded[i:i+n]) {
					return
				}
				start = i + n
			}
			i += max(n, 1)
		}
	}
}
