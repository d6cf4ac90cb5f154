package tickets

import (
	"slices"

	"github.com/plansim/plansim/internal/datafile"
)

// Columns name the columns of a table. Status and Key may be empty.
type Columns struct{ From, To, Status, Key string }

// Usual returns the names that a tracker's columns of statuses and of keys have in this file.
func Usual(file *datafile.File) Columns {
	first := func(names ...string) string {
		if i := slices.IndexFunc(names, file.Has); i >= 0 {
			return names[i]
		}
		return ""
	}
	return Columns{
		Status: first("Status", "State", "fields.status.name", "status.name", "node.state", "System.State", "fields.System.State", "Status Category"),
		Key:    first("Issue key", "Issue id", "key", "id", "number", "node.number"),
	}
}

// Names lists the columns that there are.
func (c Columns) Names() []string {
	return slices.DeleteFunc([]string{c.From, c.To, c.Status, c.Key}, func(name string) bool { return name == "" })
}
