package find

import "unicode"

// isUnseen holds for what takes no room in a word, or only stretches it: soft
// hyphens, joiners, marks of direction, variation selectors and the Arabic tatweel.
func isUnseen(r rune) bool {
	return r == 0x640 || unicode.Is(unicode.Cf, r) || unicode.Is(unicode.Variation_Selector, r)
}

// typed returns the character that is typed for r, where keyboards and word processors differ.
func typed(r rune) rune {
	switch r {
	case '‘', '’', '‚', '‛', 'ʼ', 'ʻ', '′', '´':
		return '\''
	case '“', '”', '„', '‟', '«', '»', '‹', '›', '″', '「', '」', '『', '』':
		return '"'
	case '‐', '‒', '–', '—', '―', '−':
		return '-'
	case '×', '✕', '⨯':
		return 'x'
	case '\u0085', '\u1680', '\u2028', '\u2029':
		return ' '
	case '⁄':
		return '/'
	case 'ی', 'ى': // Persian and Arabic keyboards have different ones
		return 'ي'
	case 'ک':
		return 'ك'
	}
	switch {
	case r >= 'ァ' && r <= 'ヶ':
		return r - 'ァ' + 'ぁ'
	case r >= 0x660 && unicode.IsDigit(r):
		return '0' + digitValue(r)
	}
	return r
}

// digitValue relies on Unicode's rule that decimal digits stand in runs of ten, from zero.
func digitValue(r rune) rune {
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return (r - first) % 10
}
