package history

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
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
}

// None in place of a column's name keeps that column from being looked for.
const None = "none"

// EffortUnits are the units that an effort column may have. A day has eight hours.
var EffortUnits = []string{"seconds", "minutes", "hours", "days"}

var hoursIn = map[string]float64{"seconds": 1.0 / 3600, "minutes": 1.0 / 60, "hours": 1, "days": 8}

// The usual names, as [plain] leaves them, the most trusted first. Azure's "Effort" is in points,
// so it is not among them.
var (
	usualCreated = slices.Concat(spellings("created opened reported submitted raised received requested prioritised prioritized"),
		strings.Fields("creationdate creationtime createdate opendate erstellt erstelltam créé créée création creada creado"))
	// Azure's "Resolved Date" comes before its "Closed Date", and not every item has one.
	usualClosed = slices.Concat([]string{"resolved", "resolutiondate"}, spellings("closed resolved done completed finished"),
		strings.Fields("closedate completiondate erledigt erledigtam gelöst geschlossen geschlossenam résolu résolue resuelta resuelto"))
	vaguelyClosed = []string{"ended", "end"}
	// For a closed ticket, the last change is at or after its closing.
	usualChanged = slices.Concat(spellings("canceled cancelled"),
		strings.Fields("statuscategorychanged statuscategorychangedate statechangedate changeddate"), spellings("updated"),
		strings.Fields("lastupdated aktualisiert miseàjour actualizada"))
	usualStarted = slices.Concat(spellings("activated started inprogress"), strings.Fields("devstarted workstarted actualstart"))
	// Jira, GitLab and Azure DevOps mean these as plans, but some teams keep them true.
	maybePlanned    = []string{"startdate", "starttime", "start"}
	effortInSeconds = strings.Fields(`timespent timestatstotaltimespent totaltimespent timetrackingtimespentseconds timespentseconds
		benötigtezeit tempsconsacré tiempotrabajado`)
	// These are in hours unless they name another unit.
	otherEffort = strings.Fields(`completedwork efforthours efforth hoursspent timespenthours timespenth spenthours actualhours personhours
		hourslogged loggedhours hoursworked spenttime effortdays persondays effortminutes timespentminutes hours`)
)

// spellings puts a bare word last, since gh has "closed" for yes or no beside "closedAt".
func spellings(words string) (names []string) {
	for word := range strings.FieldsSeq(words) {
		names = append(names, word+"at", word+"date", word+"on", word+"time", "date"+word, word)
	}
	return names
}

// wrappers are what the trackers put around a field's own name.
var wrappers = strings.NewReplacer(
	"fields.", "", "node.", "", "system.", "", "microsoft.vsts.common.", "", "microsoft.vsts.scheduling.", "", "custom field", "", "(utc)", "",
)

func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, wrappers.Replace(strings.ToLower(name)))
}

// find returns the column that was asked for, or else the one with the most usual name.
func find(header []string, asked string, usual []string) string {
	if asked == None {
		return ""
	} else if asked != "" {
		return asked
	}
	return cmp.Or(among(header, usual)...)
}

// among returns the columns that have one of some names, in the order of those.
func among(header, names []string) []string {
	rank := func(column string) int { return slices.Index(names, plain(column)) }
	found := slices.DeleteFunc(slices.Clone(header), func(column string) bool { return rank(column) < 0 })
	slices.SortStableFunc(found, func(a, b string) int { return rank(a) - rank(b) })
	return found
}

func findEffort(header []string, asked string) string {
	usual := slices.Concat(effortInSeconds, otherEffort)
	if isAzure := find(header, "", []string{"workitemtype", "createddate"}) != ""; !isAzure {
		usual = append(usual, "effort")
	}
	return find(header, asked, usual)
}

// candidates are the columns that might serve as a start, an end or an effort.
func candidates(header []string) []string {
	return among(header, slices.Concat(usualClosed, vaguelyClosed, usualChanged, usualStarted, maybePlanned, effortInSeconds, otherEffort))
}

// standIns may date a ticket that only its status calls closed. None overrules a column that was asked for.
func (c Columns) standIns(header []string) []string {
	if c.Closed != "" || find(header, c.Status, nil) == "" {
		return nil
	}
	names := among(header, slices.Concat(usualClosed, usualChanged))
	if closed := find(header, "", slices.Concat(usualClosed, vaguelyClosed)); closed != "" {
		return slices.DeleteFunc(names, func(name string) bool { return name == closed })
	}
	return names
}

// completed fills in what was not asked for.
func (c Columns) completed(header []string) Columns {
	c.Created = find(header, c.Created, usualCreated)
	c.Closed = cmp.Or(find(header, c.Closed, slices.Concat(usualClosed, vaguelyClosed)), cmp.Or(c.standIns(header)...))
	// One column for both would pass waiting off as work.
	starts := slices.DeleteFunc(slices.Concat(usualStarted, maybePlanned), func(name string) bool { return name == plain(c.Created) })
	c.Started = find(header, c.Started, starts)
	c.Status, c.Effort = find(header, c.Status, nil), findEffort(header, c.Effort)
	switch {
	case c.Effort == "":
		c.EffortUnit = ""
	case c.EffortUnit != "":
	case slices.Contains(effortInSeconds, plain(c.Effort)) || strings.HasSuffix(plain(c.Effort), "timespent"):
		c.EffortUnit = "seconds"
	default:
		c.EffortUnit = "hours"
		if i := slices.IndexFunc(EffortUnits, func(unit string) bool { return strings.Contains(plain(c.Effort), unit) }); i >= 0 {
			c.EffortUnit = EffortUnits[i]
		}
	}
	return c
}
