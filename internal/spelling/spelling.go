// Package spelling finds what a user meant by a name that does not exist.
package spelling

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name that the typed one is most likely a slip for, if any.
func Nearest(typed string, known []string) (nearest string, found bool) {
	const longest = 100 // distances take quadratic time
	if len(typed) > longest {
		return "", false
	}
	typed = strings.ToLower(typed)
	least := max(2, len(typed)/3) + 1
	for _, name := range known {
		distance := levenshtein.ComputeDistance(typed, strings.ToLower(name))
		isSwap := found && distance == least && hasSameLetters(typed, strings.ToLower(name)) // it wins a tie
		if (distance < least || isSwap) && distance < max(len(name), len(typed)) {
			nearest, least, found = name, distance, true
		}
	}
	return nearest, found
}

func hasSameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}

// Suggest ends a message about an unknown name with the likely one, or else with the choice.
func Suggest(typed string, known []string) string {
	if nearest, found := Nearest(typed, known); found {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	if len(known) == 0 {
		return "there are none to choose from"
	}
	return "use " + Choices(known)
}

// Choices lists names as "a", "b" or "c".
func Choices(names []string) string {
	const mostListed = 20
	var quoted []string
	for _, name := range names[:min(len(names), mostListed)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if more := len(names) - mostListed; more > 0 {
		quoted = append(quoted, fmt.Sprintf("one of %d more", more))
	}
	last := len(quoted) - 1
	if last < 1 {
		return strings.Join(quoted, "")
	}
	return strings.Join(quoted[:last], ", ") + " or " + quoted[last]
}
