package history

import (
	"math"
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
	usualCreated = []string{
		"created", "createdat", "createddate", "createdon", "datecreated", "creationdate", "creationtime", "createdtime",
		"opened", "openedat", "openeddate", "opendate", "dateopened", "reported", "submitted", "requested", "prioritised", "prioritized",
		"erstellt", "erstelltam", "créé", "création", "creada", "creado",
	}
	usualClosed = []string{
		"resolved", "resolutiondate", "closedat", "closeddate", "closed", "closedon", "dateclosed", "closedate", "resolvedat", "resolveddate",
		"resolvedon", "dateresolved", "done", "donedate", "completed", "completedat", "completeddate", "finished", "finishedat",
		"erledigt", "erledigtam", "gelöst", "geschlossen", "geschlossenam", "résolu", "resuelta", "resuelto", "ended", "end",
	}
	usualStarted = []string{
		"activateddate", "started", "startedat", "starteddate", "startedon", "datestarted", "devstarted", "workstarted", "actualstart",
		"inprogress", "inprogressdate",
	}
	// Jira, GitLab and Azure DevOps mean these as plans, but some teams keep them true.
	maybePlanned     = []string{"startdate", "starttime", "start"}
	effortInSeconds  = []string{"timespent", "timestatstotaltimespent", "totaltimespent", "timetrackingtimespentseconds", "timespentseconds", "benötigtezeit"}
	effortInHours    = []string{"completedwork", "efforthours", "efforth", "hoursspent", "timespenthours", "spenthours", "actualhours", "personhours", "hours"}
	usualPullRequest = []string{"pullrequesturl", "pullrequesthtmlurl"}
)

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
func find(header []string, asked string, usual []string) (found string) {
	if asked == None {
		return ""
	} else if asked != "" {
		return asked
	}
	best := len(usual)
	for _, name := range header {
		if rank := slices.Index(usual, plain(name)); rank >= 0 && rank < best {
			best, found = rank, name
		}
	}
	return found
}

func findEffort(header []string, asked string) string {
	usual := slices.Concat(effortInSeconds, effortInHours)
	if isAzure := find(header, "", []string{"workitemtype", "createddate"}) != ""; !isAzure {
		usual = append(usual, "effort")
	}
	return find(header, asked, usual)
}

// candidates are the columns that might serve as a start, an end or an effort.
func candidates(header []string) []string {
	usual := slices.Concat(usualClosed, usualStarted, maybePlanned, effortInSeconds, effortInHours)
	return slices.DeleteFunc(slices.Clone(header), func(name string) bool { return !slices.Contains(usual, plain(name)) })
}

// completed fills in what was not asked for.
func (c Columns) completed(header []string) Columns {
	c.Created, c.Closed = find(header, c.Created, usualCreated), find(header, c.Closed, usualClosed)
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

// likelierUnit goes by the trackers' logging whole minutes, and counting them in seconds.
func likelierUnit(unit string, values []float64) string {
	logged := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !(x > 0) })
	if len(logged) == 0 {
		return unit
	}
	slices.Sort(logged)
	median, wholeMinutes := logged[len(logged)/2], !slices.ContainsFunc(logged, func(x float64) bool { return math.Mod(x, 60) != 0 })
	switch {
	case unit == "seconds" && median < 60:
		return "hours"
	case unit == "hours" && median >= 900 && wholeMinutes:
		return "seconds"
	}
	return unit
}
