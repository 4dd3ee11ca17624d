package merge

import (
	"slices"
	"strings"
)

// A move is a removal and an addition. If both sides take a line from its place,
// the removals agree, and each addition alone looks harmless.

// strayLines returns the lines that a merge has doubled, or brought back after a side removed them.
func strayLines(base []string, edited, merged [2][]string) map[string]bool {
	inMine := countsOf(edited[mySide])
	inTheirs := countsOf(edited[theirSide])
	inMerged := [2]map[string]int{countsOf(merged[mySide]), countsOf(merged[theirSide])}
	strays := map[string]bool{}
	for line, n := range countsOf(base) {
		copied := inMine[line] > n || inTheirs[line] > n
		if copied || strings.TrimSpace(line) == "" {
			continue
		}
		if max(inMerged[mySide][line], inMerged[theirSide][line]) > min(inMine[line], inTheirs[line]) {
			strays[line] = true
		}
	}
	return strays
}

func countsOf(lines []string) map[string]int {
	counts := map[string]int{}
	for _, line := range lines {
		counts[line]++
	}
	return counts
}

// contesting marks the changes that add one of the lines.
func contesting(changes []change, strays map[string]bool) []change {
	changes = slices.Clone(changes)
	for i, c := range changes {
		changes[i].contested = slices.ContainsFunc(c.lines, func(line string) bool { return strays[line] })
	}
	return changes
}

func uncontested(changes []change) []change {
	return slices.DeleteFunc(slices.Clone(changes), func(c change) bool { return c.contested })
}
