package tickets

import (
	"slices"

	"github.com/plansim/plansim/internal/datafile"
)

// Columns name the columns of a table. All but From and To may be empty.
type Columns struct {
	From, To, Status, Key string
	// PullRequest is filled in for those that GitHub lists among the issues.
	PullRequest string
	// StandIns, the best first, give an end to a ticket that has none though its status is closed.
	// If To is the first of them, no other ticket has an end.
	StandIns []string
}

// Usual returns the names that a tracker's statuses, keys and pull requests have in this file.
func Usual(file *datafile.File) Columns {
	first := func(names ...string) string {
		if i := slices.IndexFunc(names, file.Has); i >= 0 {
			return names[i]
		}
		return ""
	}
	return Columns{
		Status: first("Status", "State", "fields.status.name", "status.name", "node.state", "System.State", "fields.System.State", "Status Category", "État", "Estado"),
		Key:    first("Issue key", "Issue id", "key", "id", "number", "node.number"),

		PullRequest: first("pull_request.url", "pull_request.html_url"),
	}
}

// Names lists the columns that there are.
func (c Columns) Names() []string {
	return slices.DeleteFunc(append([]string{c.From, c.To, c.Status, c.Key, c.PullRequest}, c.StandIns...), func(name string) bool { return name == "" })
}
