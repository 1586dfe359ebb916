package data

import (
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// DidYouMean returns "; did you mean X?" for the choice closest to a misspelt
// name, or "" if none is close. Prefixes are left out of the comparison.
func DidYouMean(name string, choices []string) string {
	const longestName = 200
	_, name = schema.SplitName(strings.ToLower(name))
	if len(name) > longestName {
		return ""
	}
	best, bestDistance := "", min(len(name)/3, 3)+1
	for _, choice := range choices {
		_, local := schema.SplitName(strings.ToLower(choice))
		if distance := editDistance(name, local); distance < bestDistance {
			best, bestDistance = choice, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbors.
func editDistance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range len(a) {
		row[0] = i + 1
		for j := range len(b) {
			substitution := previous[j]
			if a[i] != b[j] {
				substitution++
			}
			row[j+1] = min(substitution, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}
