// Package vocabulary knows what trackers and event logs call their columns and their statuses,
// in the languages that they export. The words are in words.txt.
package vocabulary

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Role is what a column holds, or what a word in a cell means. words.txt explains each.
type Role string

// The roles of the columns of tickets.
const (
	Created       Role = "created"
	Closed        Role = "closed"
	End           Role = "end"
	Changed       Role = "changed"
	Updated       Role = "updated"
	Started       Role = "started"
	Start         Role = "start"
	Planned       Role = "planned"
	Status        Role = "status"
	Category      Role = "category"
	Resolution    Role = "resolution"
	Key           Role = "key"
	Title         Role = "title"
	PullRequest   Role = "pull-request"
	Link          Role = "link"
	EffortSeconds Role = "effort-seconds"
	Effort        Role = "effort"
	AzureOnly     Role = "azure-only"
	Class         Role = "class"
	Label         Role = "label"
	TicketTable   Role = "ticket-table"
)

// The roles of the columns of event logs.
const (
	Case      Role = "case"
	Activity  Role = "activity"
	NewStatus Role = "new-status"
	OldStatus Role = "old-status"
	Field     Role = "field"
	Timestamp Role = "timestamp"
	Enabled   Role = "enabled"
	Lifecycle Role = "lifecycle"
	Person    Role = "person"
	Group     Role = "group"
	ChangeLog Role = "change-log"
)

// The roles of statuses and resolutions.
const (
	Waiting   Role = "waiting"
	Working   Role = "working"
	Done      Role = "done"
	Declined  Role = "declined"
	Declining Role = "declining"

	waitingWord Role = "waiting-word"
)

//go:embed words.txt
var table string

// ranks has each role's words in their plain form, numbered from the most trusted.
var ranks = sync.OnceValue(func() map[Role]map[string]int {
	all := map[Role]map[string]int{}
	var words map[string]int
	for line := range strings.Lines(table) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			words = map[string]int{}
			all[Role(line[1:strings.Index(line, "]")])] = words
		} else if _, list, found := strings.Cut(line, ":"); found && line[0] != '#' {
			for name := range strings.SplitSeq(list, ",") {
				addSpellings(words, name)
			}
		}
	}
	return all
})

func addSpellings(words map[string]int, name string) {
	w := Plain(name)
	spellings := []string{w}
	if strings.HasSuffix(name, "*") {
		// The bare word comes last, since gh has "closed" for yes or no beside "closedAt".
		spellings = []string{w + "at", w + "date", w + "on", w + "time", w + "datetime", "date" + w, "datetime" + w, w}
	}
	for _, spelling := range spellings {
		if _, isKnown := words[spelling]; !isKnown {
			words[spelling] = len(words)
		}
	}
}

// wrappers are what the trackers put around a field's own name.
var wrappers = strings.NewReplacer("fields.", "", "node.", "", "system.", "", "microsoft.vsts.common.", "",
	"microsoft.vsts.scheduling.", "", "custom field", "", "(utc)", "")

// Plain keeps a name's letters and digits, in lower case and without accents.
func Plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, norm.NFD.String(wrappers.Replace(strings.ToLower(name))))
}

// Is reports whether a name or a word has one of the roles.
func Is(name string, roles ...Role) bool { return RoleOf(name, roles...) != "" }

// RoleOf returns the first of the roles that a name or a word has, or "".
func RoleOf(name string, roles ...Role) Role {
	plain := Plain(name)
	for _, role := range roles {
		if _, found := ranks()[role][plain]; found {
			return role
		}
	}
	return ""
}

// StatusOf returns Waiting, Working, Done or Declined for a known status or resolution, or else "".
func StatusOf(word string) Role {
	// Teams number their statuses to sort them, as in "3 - Done".
	return RoleOf(strings.TrimLeft(word, "0123456789"), Waiting, Working, Done, Declined)
}

// NamesWaiting reports whether a team's own status has a word of waiting, as "Ready for Sign-off" has.
func NamesWaiting(status string) bool {
	words := strings.FieldsFunc(status, func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(words, func(word string) bool { return Is(word, waitingWord) })
}

// Among returns the columns that have one of the roles: by role, and then the most trusted first.
func Among(header []string, roles ...Role) (found []string) {
	plain := make(map[string]string, len(header))
	for _, name := range header {
		plain[name] = Plain(name)
	}
	for _, role := range roles {
		words, before := ranks()[role], len(found)
		for _, name := range header {
			if _, has := words[plain[name]]; has && !slices.Contains(found, name) {
				found = append(found, name)
			}
		}
		slices.SortStableFunc(found[before:], func(a, b string) int { return words[plain[a]] - words[plain[b]] })
	}
	return found
}

// None in place of a column's name keeps that column from being looked for.
const None = "none"

// Find returns the column that was asked for, or else the first of [Among]. It returns "" for none.
func Find(header []string, asked string, roles ...Role) string {
	if asked == None {
		return ""
	} else if asked != "" {
		return asked
	}
	return cmp.Or(Among(header, roles...)...)
}

// Listed quotes names for a message, up to a number that can be read.
func Listed(names []string) string {
	const mostShown = 30
	var quoted []string
	for _, name := range names[:min(len(names), mostShown)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", name))
	}
	text := strings.Join(quoted, ", ")
	if more := len(names) - mostShown; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}
