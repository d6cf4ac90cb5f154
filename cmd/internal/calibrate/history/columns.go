package history

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
)

// Columns names an export's columns by what they hold. Empty is for one that is absent.
type Columns struct {
	Created string `json:"created"`
	Started string `json:"started,omitempty"`
	Closed  string `json:"closed"`
	Status  string `json:"status,omitempty"`
	Effort  string `json:"effort,omitempty"`
	// EffortUnit is one of [EffortUnits].
	EffortUnit string `json:"effort_unit,omitempty"`

	// The rest are for histories with stages. In a log of events, Created and Closed are the start
	// and the end of each.
	Case     string `json:"case,omitempty"`
	Activity string `json:"activity,omitempty"`
	Resource string `json:"-"`
	Class    string `json:"-"`
	// Stages lists the columns of dates between commas, the end last. If it is None, no stages are kept.
	Stages string `json:"-"`
}

// None in place of a column's name keeps that column from being looked for.
const None = vocabulary.None

// EffortUnits are the units that an effort column may have. A day has eight hours.
var EffortUnits = []string{"seconds", "minutes", "hours", "days"}

var hoursIn = map[string]float64{"seconds": 1.0 / 3600, "minutes": 1.0 / 60, "hours": 1, "days": 8}

// candidates are the columns that might serve as a start, an end or an effort.
func candidates(header []string) []string {
	return vocabulary.Among(header, vocabulary.Closed, vocabulary.End, vocabulary.Changed, vocabulary.Updated,
		vocabulary.Started, vocabulary.Start, vocabulary.EffortSeconds, vocabulary.Effort)
}

// completed fills in what was not asked for, by the usual names.
func (c Columns) completed(header []string) Columns {
	c.Created = vocabulary.Find(header, c.Created, vocabulary.Created)
	c.Closed = vocabulary.Find(header, c.Closed, vocabulary.Closed, vocabulary.End)
	if c.Closed == "" && (tickets.Columns{Status: c.Status}).Completed(header).HasStatus() {
		c.Closed = cmp.Or(tickets.StandIns(header)...)
	}
	// One column for both would pass waiting off as work.
	others := slices.DeleteFunc(slices.Clone(header), func(name string) bool {
		return vocabulary.Plain(name) == vocabulary.Plain(c.Created)
	})
	c.Started = vocabulary.Find(others, c.Started, vocabulary.Started, vocabulary.Start)
	c.Status = vocabulary.Find(header, c.Status, vocabulary.Status)
	c.Effort = findEffort(header, c.Effort)
	if c.Effort == "" {
		c.EffortUnit = ""
	} else if c.EffortUnit == "" {
		c.EffortUnit = usualUnit(c.Effort)
	}
	return c
}

func findEffort(header []string, asked string) string {
	found := vocabulary.Find(header, asked, vocabulary.EffortSeconds, vocabulary.Effort)
	if found != "" || asked != "" || vocabulary.Find(header, "", vocabulary.AzureOnly) != "" {
		return found
	}
	if i := slices.IndexFunc(header, func(name string) bool { return vocabulary.Plain(name) == "effort" }); i >= 0 {
		return header[i]
	}
	return ""
}

func usualUnit(effort string) string {
	plain := vocabulary.Plain(effort)
	if vocabulary.Is(effort, vocabulary.EffortSeconds) || strings.HasSuffix(plain, "timespent") {
		return "seconds"
	}
	if i := slices.IndexFunc(EffortUnits, func(unit string) bool { return strings.Contains(plain, unit) }); i >= 0 {
		return EffortUnits[i]
	}
	return "hours"
}

// fault says what is wrong with columns that were completed, or returns "".
func (c Columns) fault(header []string, asked Columns) string {
	var missing []string
	if c.Created == "" {
		missing = append(missing, "created (name it with --from)")
	}
	if c.Closed == "" {
		missing = append(missing, "closed (name it with --to)")
	}
	switch {
	case missing != nil:
		return fmt.Sprintf("found no column for when a ticket was %s; the columns are %s",
			strings.Join(missing, " or "), vocabulary.Listed(header))
	case strings.EqualFold(c.Created, c.Closed):
		return fmt.Sprintf("%q cannot say both when a ticket was created and when it was closed; change --from or --to",
			c.Created)
	case asked.EffortUnit != "" && c.Effort == "":
		return fmt.Sprintf("--effort-unit %s has no column of effort to apply to; name one with --effort",
			asked.EffortUnit)
	}
	return ""
}

// ofEvents are the columns that were asked for, as those of a log.
func (c Columns) ofEvents() stagelog.Columns {
	return stagelog.Columns{
		Case: c.Case, Activity: c.Activity, Start: c.Created, End: c.Closed, Resource: c.Resource, Class: c.Class,
	}
}
