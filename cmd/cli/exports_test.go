package cli_test

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/internal/datafile"
)

var (
	eightWithTwoOpen = []string{`: 8 tickets`, `backlog = 2 `}
	sixCases         = []string{`: 6 cases, 0 open, through 3 activities`}
)

// Each file in testdata/exports is made up, in the shape of a real one. The patterns are looked
// for in the warnings and the output together, with comment marks and line breaks removed.
var exports = []struct {
	command  string
	patterns []string
}{
	{"calibrate arrivals-stop-early.csv", []string{`1.75 a week`, `no ticket was created after`, `teams = 10 `}},
	{"calibrate jira-rank-bars.csv", eightWithTwoOpen},
	{"calibrate joined-pages.csv", []string{`: 40 tickets`, `effort = { dist = "\w+", mean = 18.85\b`}},
	{`fit thousands-points.xlsx --column TimeSpent`, []string{`"\d+.\d00" could be`}},
	{`fit thousands-points.xlsx --column TimeSpent --decimal comma --json`, []string{`"mean": 16820.6[89]`}},
	{"calibrate status-category.csv", []string{`backlog = 2 `}},
	{"fit status-category.csv --from Created --to Resolved", []string{`8 tickets.* 2 are open`}},
	{"calibrate unconfirmed.csv", []string{`backlog = 3 `, `counted 3 rows as open`}},
	{"fit unconfirmed.csv --from Created --to Resolved", []string{`8 tickets.* 3 are open`}},
	{"calibrate wont-do.csv", []string{`warning: \S+ set apart 2 declined`, `: 7 tickets`, `within 48 hours`}},
	{"calibrate wont-do.csv --keep-declined", []string{`: 9 tickets`}},
	{"fit wont-do.csv --from Created --to Resolved", []string{`counted 2 rows that the file calls declined`}},
	{"fit wont-do.csv --from Created --to Resolved --without-declined", []string{`all the values are 48`}},
	{"calibrate azure-spanish-am-pm.csv", []string{`: 30 tickets`}},
	{"fit issues-beside-milestones.json --from created_at --to closed_at", []string{`read "issues"`, `8 tickets`}},
	{"calibrate issues-beside-milestones.json", []string{`: 8 tickets`}},
	{"calibrate duration-d-hmm.xlsx", []string{`a mean of 18.5 person-hours`}},
	{"calibrate duration-strict.xlsx", []string{`a mean of 18.5 person-hours`}},
	{"calibrate escapes.xlsx", []string{`: 12 tickets, created \("Created Date"\)`}},
	{"calibrate utf16-sheet.xlsx", []string{`: 12 tickets`}},
	{"fit unequal-periods.csv --faults FC", []string{`total 31.2475 faults rate 0.0302395 per unit of "T"`}},
	{"fit unequal-periods.csv --faults FC --ends none", []string{`total 327`}},
	// Counts that halve, 32, 16, 8, 4 and 2, are fitted exactly by a total of 64 and a rate of ln 2.
	{"fit running-total.csv --faults CFC", []string{`total 64 faults rate 0.693147 per period`}},
	{"fit running-total.csv --faults bugs", []string{`for a running total`, `total 64 faults`}},
	{"fit running-total.csv --faults CFC --lengths h", []string{`total 64 faults rate 0.0693147 per unit of "h"`}},
	{"calibrate event-log.csv", sixCases},
	{"calibrate event-log.csv --from start_time --to end_time", sixCases},
	{"calibrate event-log.xes", sixCases},
	{"calibrate event-log.csv --stages none", []string{`: 6 tickets`, `name = "work"`}},
	{"calibrate stage-dates.csv", []string{`: 8 tickets, 2 open`, `name = "New" .* name = "Doing" .* name = "Review"`}},
	{"calibrate stage-dates.csv --stages Doing,Review,Done --people 2", []string{`through 2 stages`, `teams = 2`}},
	{"fit event-log.csv --from start_time --to end_time", []string{`18 rows for events of 6 cases`, `6 tickets`}},
	{"fit event-log.csv --from start_time --to end_time --case none", []string{`no spread`}},
}

func TestExportsGiveTheRightValues(t *testing.T) {
	for _, export := range exports {
		t.Run(export.command, func(t *testing.T) {
			args := strings.Fields(export.command)
			args[1] = filepath.Join("testdata", "exports", args[1])
			var output bytes.Buffer
			cli.Run(t.Context(), args, &output, &output)
			text := strings.Join(strings.Fields(strings.ReplaceAll(output.String(), "\n#", " ")), " ")
			for _, pattern := range export.patterns {
				if !regexp.MustCompile(pattern).MatchString(text) {
					t.Errorf("there is no %q in:\n%s", pattern, &output)
				}
			}
		})
	}
}

func TestExportsInOtherLanguagesGiveTheSameTickets(t *testing.T) {
	for _, name := range []string{
		"jira-rank-bars", "jira-portuguese", "jira-polish", "jira-spanish-category-changed", "servicenow",
		"start-end", "status-category", "stage-dates",
	} {
		path := filepath.Join("testdata", "exports", name+".csv")
		h, err := history.Read(t.Context(), path, datafile.Options{}, history.Columns{})
		hours := 0.0
		for _, ticket := range h.Tickets {
			if !ticket.IsOpen() {
				hours += ticket.Closed - ticket.Created
			}
		}
		if err != nil || len(h.Tickets) != 8 || h.Open() != 2 || hours != 6*112 {
			t.Errorf("%s: %v; %d tickets, %d open, and %v hours in the others", name, err, len(h.Tickets), h.Open(),
				hours)
		}
	}
}
