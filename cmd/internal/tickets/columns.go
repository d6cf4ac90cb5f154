package tickets

import (
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
)

// Columns name the columns of a table. All but From and To may be empty.
type Columns struct {
	From, To string
	// Between are the dates of the stages from the one to the other.
	Between                      []string
	Status, Category, Resolution string
	// Case is the same in the rows that are events of one ticket. Key is the same in copies of one.
	Case, Key   string
	Updated     string
	PullRequest string
	// StandIns, the best first, give an end to a ticket that is closed but has no date in To.
	StandIns []string
	// ToIsClosing says that To is when a ticket was closed, so that its status has a say in that.
	// A date such as that of the first reply is judged alone.
	ToIsClosing bool
	// ToIsLastChange makes To an end only for a ticket that the file calls closed.
	ToIsLastChange bool
}

// Completed fills in the columns other than From, To and Between by their usual names. Status and
// Case may be given, or be [vocabulary.None].
func (c Columns) Completed(header []string) Columns {
	usual := func(roles ...vocabulary.Role) string { return vocabulary.Find(header, "", roles...) }
	c.ToIsClosing = c.ToIsClosing ||
		vocabulary.Is(c.To, vocabulary.Closed, vocabulary.End, vocabulary.Changed, vocabulary.Updated)
	if c.Status != vocabulary.None {
		c.Category, c.Resolution = usual(vocabulary.Category), usual(vocabulary.Resolution)
	}
	c.Status = vocabulary.Find(header, c.Status, vocabulary.Status)
	if c.ToIsClosing && c.HasStatus() {
		c.StandIns = slices.DeleteFunc(StandIns(header), func(name string) bool {
			return vocabulary.Plain(name) == vocabulary.Plain(c.To)
		})
	}
	if c.Case != vocabulary.None {
		c.Key = usual(vocabulary.Key, vocabulary.Case, vocabulary.Title)
	}
	// A ticket is created once, so that a key with two creations is two projects' ticket of that number.
	if vocabulary.Is(c.From, vocabulary.Created) {
		c.Case = vocabulary.Find(header, c.Case, vocabulary.Case)
	} else {
		c.Case = vocabulary.Find(header, c.Case, vocabulary.Case, vocabulary.Key)
	}
	c.Updated, c.PullRequest = usual(vocabulary.Updated), usual(vocabulary.PullRequest, vocabulary.Link)
	return c
}

// HasStatus reports whether anything but the dates says whether a ticket is closed.
func (c Columns) HasStatus() bool { return c.Status != "" || c.Category != "" || c.Resolution != "" }

// StandIns lists the columns that could date a closing, the best first.
func StandIns(header []string) []string {
	return vocabulary.Among(header, vocabulary.Closed, vocabulary.Changed, vocabulary.Updated)
}

// Names lists the columns to read. Some may be empty.
func (c Columns) Names() []string {
	names := []string{c.From, c.To, c.Status, c.Category, c.Resolution, c.Case, c.Key, c.Updated, c.PullRequest}
	return slices.Concat(names, c.Between, c.StandIns)
}

// NamesTickets reports whether a sheet or an array is called something like "issues".
func NamesTickets(table string) bool {
	return vocabulary.Is(table[strings.LastIndexByte(table, '.')+1:], vocabulary.TicketTable)
}
