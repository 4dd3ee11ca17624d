package merge

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"daphnis/wiki/internal/align"
)

const (
	disputesVersion = "1"
	// maxDisputed is how many lines are told apart. More would not fit a form's field.
	maxDisputed = 1000
)

// Disputes are the conflicts that an editor has been shown. They name lines by
// their hashes, so they can travel in a form, and outlast changes to other lines.
// The zero value has none.
type Disputes struct {
	each  []dispute
	whole bool // no change to the text settles it
}

// dispute is one conflict: the lines that a text would take from the page, and those it has instead.
type dispute struct{ theirs, mine []string }

// WholeText returns a conflict that can only be overruled.
func WholeText() Disputes { return Disputes{whole: true} }

// DisputesOf lists the conflicts of a merge into page.
func DisputesOf(page string, r Result) (d Disputes) {
	actual := compare(page, r.Mine)
	shown := compare(r.Theirs, r.Mine)
	for _, c := range shown.changes {
		theirs, mine := shown.linesOf(c)
		one := dispute{among(theirs, actual.removed), among(mine, actual.added)}
		if len(one.theirs)+len(one.mine) > 0 {
			d.each = append(d.each, one)
		}
	}
	d.whole = len(d.each) == 0 // only blank lines differ
	return d
}

// Any reports whether there is a conflict.
func (d Disputes) Any() bool { return d.whole || len(d.each) > 0 }

// With returns the conflicts of both.
func (d Disputes) With(more Disputes) Disputes {
	return Disputes{slices.Concat(d.each, more.each), d.whole || more.whole}
}

// Open returns the conflicts that a text has not settled. It settles one by having
// all of their lines, or by having none of its own there as it was.
func (d Disputes) Open(page, text string) Disputes {
	if len(d.each) == 0 {
		return d
	}
	now := compare(page, text)
	open := Disputes{whole: d.whole}
	for _, one := range d.each {
		takenIn := len(one.theirs) > 0 && len(among(one.theirs, now.removed)) == 0
		rewritten := len(one.mine) > 0 && len(among(one.mine, now.added)) == 0
		if !takenIn && !rewritten {
			open.each = append(open.each, one)
		}
	}
	return open
}

// Span is the lines of a text from Start up to End, counted from 0.
type Span struct{ Start, End int }

// Locate returns where the conflicts are in a text, and the text with the page's lines in those places.
func (d Disputes) Locate(page, text string) (places []Span, theirWay string) {
	if d.whole {
		return nil, page
	}
	theirs := map[string]bool{}
	mine := map[string]bool{}
	for _, one := range d.each {
		addAll(theirs, one.theirs)
		addAll(mine, one.mine)
	}

	now := compare(page, text)
	var undisputed []change
	shift := 0
	for _, c := range now.changes {
		removed, added := now.linesOf(c)
		if len(among(removed, theirs))+len(among(added, mine)) > 0 {
			places = append(places, Span{c.start + shift, c.start + shift + len(c.lines)})
		} else {
			undisputed = append(undisputed, c)
		}
		shift += len(c.lines) - (c.end - c.start)
	}
	return places, join(apply(now.page, undisputed), isTerminated(text))
}

// String writes the version, and then ".THEIRS-MINE" for each conflict. With none, it stands for the whole text.
func (d Disputes) String() string {
	fields := []string{disputesVersion}
	lines := 0
	for _, one := range d.each {
		fields = append(fields, strings.Join(one.theirs, "_")+"-"+strings.Join(one.mine, "_"))
		lines += len(one.theirs) + len(one.mine)
	}
	if d.whole || lines > maxDisputed {
		return disputesVersion
	}
	return strings.Join(fields, ".")
}

// ParseDisputes reads what String wrote. "" is no conflict, and what cannot be read is one of the whole text.
func ParseDisputes(text string) (d Disputes) {
	if text == "" {
		return d
	}
	rest, known := strings.CutPrefix(text, disputesVersion+".")
	if !known {
		return WholeText()
	}
	isSeparator := func(r rune) bool { return r == '_' }
	for field := range strings.SplitSeq(rest, ".") {
		theirs, mine, _ := strings.Cut(field, "-")
		d.each = append(d.each, dispute{strings.FieldsFunc(theirs, isSeparator), strings.FieldsFunc(mine, isSeparator)})
	}
	return d
}

// comparison is what saving a text would do to a page.
type comparison struct {
	page           []string
	changes        []change
	removed, added map[string]bool // hashes
}

func compare(page, text string) comparison {
	k := comparison{page: align.Lines(page), removed: map[string]bool{}, added: map[string]bool{}}
	k.changes = changesOf(mySide, k.page, align.Lines(text))
	for _, c := range k.changes {
		removed, added := k.linesOf(c)
		addAll(k.removed, removed)
		addAll(k.added, added)
	}
	return k
}

func (k comparison) linesOf(c change) (removed, added []string) {
	return hashesOf(k.page[c.start:c.end]), hashesOf(c.lines)
}

// hashesOf leaves out blank lines and spaces, since changing those settles nothing.
func hashesOf(lines []string) (hashes []string) {
	for _, line := range lines {
		if letters := strings.Join(strings.Fields(line), ""); letters != "" {
			hashes = append(hashes, fmt.Sprintf("%.5x", sha256.Sum256([]byte(letters))))
		}
	}
	return hashes
}

func among(hashes []string, set map[string]bool) []string {
	return slices.DeleteFunc(slices.Clone(hashes), func(hash string) bool { return !set[hash] })
}

func addAll(set map[string]bool, hashes []string) {
	for _, hash := range hashes {
		set[hash] = true
	}
}
