package history_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/internal/datafile"
)

var (
	start = history.Hours(time.Date(2025, time.March, 20, 9, 0, 0, 0, time.UTC))
	never = history.Never
)

func read(t *testing.T, text string, asked history.Columns) (history.History, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "export")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return history.Read(t.Context(), path, datafile.Options{}, asked)
}

// Each export has a ticket that took 3 hours, with 2 logged or a start after 1, and then an open one.
func TestTheUsualExports(t *testing.T) {
	for name, c := range map[string]struct {
		text            string
		started, logged float64
	}{
		"Jira CSV": {`Status,Created,Updated,Resolved,Σ Time Spent,Time Spent,Custom field (Start date)
To Do,20/Mar/25 10:00 AM,20/Mar/25 10:00 AM,,600,600,
Done,20/Mar/25 9:00 AM,21/Mar/25 9:00 AM,20/Mar/25 12:00 PM,9000,7200,01/Mar/25 9:00 AM`, never, 2},
		"Jira REST": {`{"total": 2, "issues": [
{"fields": {"created": "2025-03-20T10:00:00.000+0100", "resolutiondate": "2025-03-20T13:00:00.000+0100",
"timespent": 7200, "status": {"name": "Done"}}},
{"fields": {"created": "2025-03-20T11:00:00.000+0100", "resolutiondate": null, "timespent": null,
"status": {"name": "To Do"}}}]}`, never, 2},
		"Jira in German, with carets": {`Status^Erstellt^Erledigt^Benötigte Zeit
Fertig^20.03.2025 09:00^20.03.2025 12:00^7200
Offen^20.03.2025 10:00^^`, never, 2},
		"Jira in French": {`État,Création,Résolue,Temps consacré
Terminé,20/mars/25 09:00,20/mars/25 12:00,7200
À faire,20/mars/25 10:00,,`, never, 2},
		"a sheet kept by hand": {`Status,Date Raised,Date Started,Date Completed,Effort (days)
Done,20/03/2025 09:00,20/03/2025 10:00,20/03/2025 12:00,0.25
Open,20/03/2025 10:00,,TBD,`, start + 1, 2},
		"GitHub REST": {`[{"state": "closed", "milestone": {"created_at": "2020-01-01T00:00:00Z"},
			"created_at": "2025-03-20T09:00:00Z", "closed_at": "2025-03-20T12:00:00Z"},
{"state": "open", "created_at": "2025-03-20T09:30:00Z", "closed_at": null, "pull_request": {"url": "pulls/2"}},
{"state": "open", "created_at": "2025-03-20T10:00:00Z", "closed_at": null}]`, never, 0},
		"gh": {`[{"closed": true, "closedAt": "2025-03-20T12:00:00Z", "createdAt": "2025-03-20T09:00:00Z",
			"state": "CLOSED"},
{"closed": false, "closedAt": null, "createdAt": "2025-03-20T10:00:00Z", "state": "OPEN"}]`, never, 0},
		"GitLab CSV": {`State,Created At (UTC),Closed At (UTC),Start Date,Time Estimate,Time Spent
Closed,2025-03-20 09:00:00,2025-03-20 12:00:00,2025-03-01,3600,7200
Open,2025-03-20 10:00:00,,,0,0`, never, 2},
		"GitLab REST": {`[{"state": "closed", "created_at": "2025-03-20T09:00:00.000Z",
			"closed_at": "2025-03-20T12:00:00.000Z", "time_stats": {"total_time_spent": 7200}},
{"state": "opened", "created_at": "2025-03-20T10:00:00.000Z", "closed_at": null,
"time_stats": {"total_time_spent": 0}}]`, never, 2},
		"Azure CSV": {`Work Item Type,State,Effort,Created Date,Activated Date,Resolved Date,Closed Date
Bug,Closed,5,3/20/2025 9:00:00 AM,3/20/2025 10:00:00 AM,,3/20/2025 12:00:00 PM
Bug,New,3,3/20/2025 10:00:00 AM,,,`, start + 1, 0},
		"Azure REST": {`{"count": 2, "value": [{"fields": {"System.State": "Closed",
			"System.CreatedDate": "2025-03-20T09:00:00Z",
"Microsoft.VSTS.Common.ActivatedDate": "2025-03-20T10:00:00Z",
"Microsoft.VSTS.Common.ClosedDate": "2025-03-20T12:00:00Z", "Microsoft.VSTS.Scheduling.CompletedWork": 2}},
{"fields": {"System.State": "New", "System.CreatedDate": "2025-03-20T10:00:00Z"}}]}`, start + 1, 2},
	} {
		h, err := read(t, c.text, history.Columns{})
		want := []history.Ticket{
			{Created: start, Started: c.started, Closed: start + 3, Logged: c.logged},
			{Created: start + 1, Started: never, Closed: never},
		}
		if err != nil || !slices.Equal(h.Tickets, want) || h.Now != start+3 || h.Columns.Status == "" {
			t.Errorf("%s: %v, %+v", name, err, h)
		}
	}
}

func TestAGuessedColumnMayBeUnreadableButNotANamedOne(t *testing.T) {
	const text = "Created,Resolved,Time Spent\n2025-03-20,2025-03-21,lots\n2025-03-21,2025-03-22,little\n"
	h, err := read(t, text, history.Columns{})
	if err != nil || h.Columns.Effort != "" ||
		!strings.Contains(strings.Join(h.Notes, ""), `left out the column "Time Spent"`) {
		t.Errorf("%v, %+v", err, h)
	}
	if _, err := read(t, text, history.Columns{Effort: "Time Spent"}); err == nil {
		t.Error("no error")
	}
}

func TestOddStartsAndEffortsAreCounted(t *testing.T) {
	h, err := read(t, `Created,Started,Done,Minutes
2025-03-20,2025-03-19,2025-03-22,90
2025-03-21,2025-03-25,2025-03-22,-5
2025-03-22,,2025-03-23,
`, history.Columns{Effort: "minutes"})
	want := []string{
		"is earlier (line 2)", `after "Done" (line 3)`, `nothing in "Started" (line 4)`,
		"negative or over a million hours (line 3)", `0 in "minutes" (line 4)`,
	}
	if err != nil || !slices.EqualFunc(h.Notes, want, strings.Contains) || h.Tickets[0].Logged != 1.5 ||
		h.Tickets[0].Started != h.Tickets[0].Created {
		t.Errorf("%v, %+v", err, h)
	}
}

func TestValuesOverruleAGuessedUnit(t *testing.T) {
	for _, c := range []struct {
		column, value, asked string
		hours                float64
	}{
		{"Time Spent", "2.5", "", 2.5}, {"Time Spent", "90", "", 1.5}, {"Time Spent", `"9,000"`, "", 2.5},
		{"Effort", "9000", "", 2.5}, {"Effort", "9000", "hours", 9000}, {"Effort", "2", "days", 16},
	} {
		h, err := read(t, "Created,Resolved,"+c.column+"\n2025-03-20,2025-03-21,"+c.value+"\n",
			history.Columns{EffortUnit: c.asked})
		if err != nil || h.Tickets[0].Logged != c.hours || (len(h.Notes) == 1) != (c.asked == "") {
			t.Errorf("%v: %v, %+v", c, err, h)
		}
	}
}

func TestAStrayEarlyDateIsPointedOut(t *testing.T) {
	h, err := read(t, "Created,Resolved\n1970-01-01,2025-03-21\n"+strings.Repeat("2025-03-20,2025-03-21\n", 10),
		history.Columns{})
	if err != nil || !slices.EqualFunc(h.Notes, []string{"created on 1970-01-01"}, strings.Contains) {
		t.Errorf("%v, %q", err, h.Notes)
	}
}

func TestAnUnfilledColumnGivesWayToAFilledOne(t *testing.T) {
	h, err := read(t, "Created,Resolved,Closed,Started,Time Spent,Hours\n2025-03-20,,2025-03-21,NA,0,3\n",
		history.Columns{})
	want := (history.Columns{Created: "Created", Closed: "Closed", Effort: "Hours", EffortUnit: "hours"})
	if err != nil || h.Columns != want || len(h.Notes) > 0 {
		t.Errorf("%v, %+v", err, h)
	}
}

func TestAStartDateServesUnlessItLooksPlanned(t *testing.T) {
	for _, c := range []struct {
		date, note string
		started    float64
	}{{"2025-03-20 10:00", "if it is only a plan", start + 1}, {"2025-03-01 10:00", "look like plans", never},
		{"2025-04-01 10:00", "look like plans", never},
		{"2025-03-20", "look like a default", never}} {
		h, err := read(t, "Created,Start Date,Resolved\n2025-03-20 09:00,"+c.date+",2025-03-20 12:00\n",
			history.Columns{})
		if err != nil || h.Tickets[0].Started != c.started ||
			!slices.EqualFunc(h.Notes, []string{c.note}, strings.Contains) {
			t.Errorf("%s: %v, %+v", c.date, err, h)
		}
	}
	h, err := read(t, "start,end\n2025-03-20,2025-03-21\n", history.Columns{Created: "start"})
	if err != nil || h.Columns.Started != "" {
		t.Errorf("%v, %+v", err, h)
	}
}

func TestLoggedTimeAsTrackersShowIt(t *testing.T) {
	for span, hours := range map[string]float64{
		"1d 4h 30m": 12.5, "1mo 2w": 240, "1.5H": 1.5, "2h15m": 2.25, `"1 day, 2 hours, 30 mins"`: 10.5, `"1,5 h"`: 1.5,
		"26:15": 26.25, "1:30:00": 1.5,
		"3 horses": 0, "3 ms": 0, `"2,500"`: 0,
	} {
		h, err := read(t, "Created,Resolved,Time Spent\n2025-03-20,2025-03-21,"+span+"\n", history.Columns{})
		if err != nil || h.Tickets[0].Logged != hours || len(h.Notes) != 1 {
			t.Errorf("%s: %v, %+v", span, err, h)
		}
	}
}

func TestAFewCellsMayBeNoSpans(t *testing.T) {
	const row = "2025-03-20,2025-03-21,"
	h, err := read(t, "Created,Resolved,Time Spent\n"+row+"lots\n"+row+"NA\n"+strings.Repeat(row+"2h\n", 9),
		history.Columns{})
	want := []string{
		`"2h" is 2 hours`, `as in "lots" (line 2)`, `1 row closed with nothing or 0 in "Time Spent" (line 3)`,
	}
	if err != nil || !slices.EqualFunc(h.Notes, want, strings.Contains) {
		t.Errorf("%v, %q", err, h.Notes)
	}
}

func TestAClosedStatusTakesItsDateFromAnotherColumn(t *testing.T) {
	const (
		azure = `State,Created Date,Resolved Date,Closed Date,Changed Date
Closed,2025-03-20 09:00,2025-03-20 10:00,2025-03-20 11:00,2025-03-20 15:00
Resolved,2025-03-20 09:00,2025-03-20 12:00,,2025-03-20 15:00
Removed,2025-03-20 09:00,,,2025-03-20 13:00
Active,2025-03-20 09:00,,,2025-03-20 15:00`
		jira = "Status,Created,Updated\nDone,2025-03-20 09:00,2025-03-20 11:00\nTo Do,2025-03-20 09:00,2025-03-20 12:00"
	)
	for _, c := range []struct {
		text  string
		asked history.Columns
		took  []float64
		notes []string
	}{
		{
			azure, history.Columns{}, []float64{2, 3, 4, never},
			[]string{`1 row from "Resolved Date"`, `1 row from "Changed Date"`},
		},
		{
			azure, history.Columns{Closed: "Closed Date"}, []float64{2, 3, 4, never},
			[]string{`"Resolved Date"`, `"Changed Date"`},
		},
		{azure, history.Columns{Status: history.None}, []float64{2, never, never, never}, nil},
		{jira, history.Columns{}, []float64{2, never}, []string{`1 row from "Updated"`}},
	} {
		h, err := read(t, c.text, c.asked)
		if err != nil || !slices.EqualFunc(h.Notes, c.notes, strings.Contains) ||
			!slices.EqualFunc(h.Tickets, c.took,
				func(ticket history.Ticket, took float64) bool { return ticket.Closed == start+took }) {
			t.Errorf("%+v: %v, %+v", c, err, h)
		}
	}
	if _, err := read(t, jira, history.Columns{Status: history.None}); err == nil {
		t.Error("the last change passed for the closing, with no status to go by")
	}
}

func TestOpenIssuesFromGhAreOpen(t *testing.T) {
	h, err := read(t, `[{"closed": false, "closedAt": null, "createdAt": "2025-03-20T10:00:00Z"}]`, history.Columns{})
	if err != nil || h.Open() != 1 {
		t.Errorf("%v, %+v", err, h)
	}
}

// Each export has a ticket that took two days, and then an open one.
func TestWhatBecameOfATicketIsReadFromAllThatTheFileSays(t *testing.T) {
	const done, open = "2025-03-01,2025-03-03,", "2025-03-02,,"
	for _, c := range []struct {
		name, text, note string
		isDeclined       bool
	}{
		{"a category", "Created,Resolved,Status,Status Category\n" + done + "Live,Done\n" +
			"2025-03-02,2025-03-03,Resolved,In Progress", "as open despite a date", false},
		{"a last change for an end", "Created,Resolved,Status\n" + done + "FIXED\n2025-03-02,2025-03-03,NEW",
			"as open despite a date", false},
		{"a resolution alone", "Created,Updated,Resolution\n" + done + "Fixed\n2025-03-02,2025-03-03,Unresolved",
			`from "Updated"`, false},
		{"GitHub's reason", "created_at,closed_at,state,state_reason\n" + done + "closed,not_planned\n" + open +
			"open,",
			"", true},
		{"remarks as resolutions", "Created,Resolved,Resolution\n" + done + "\n" + open + "we are on it", "", false},
		{"closed, but when?", "Created,Resolved,Status\n" + done + "Done\n" + open + "Open\n" + open + "Done",
			"skipped 1 row with no date", false},
		{"an older copy", "Created,Resolved,Key\n2025-03-01,,A\n" + done + "A\n" + open + "B", "counts once", false},
		{"a reopened copy", "Created,Resolved,Key,Updated\n" + done + "A,2025-03-03\n" + open + "B,2025-03-03\n" +
			"2025-03-02,2025-03-02,B,2025-03-02", "counts once", false},
		{"one number in two projects", "Created,Resolved,number\n" + done + "1\n" + open + "1", "", false},
		{"a pull request", "createdAt,closedAt,url\n" + done + "a/issues/1\n" + open + "a/issues/2\n" + open +
			"a/pull/3",
			"as a pull request", false},
		{"Russian", "Создано,Решено,Решение\n" + done + "Не будет исправлено\n" + open, "", true},
		{"unknown names", "Búið,Stofnað,Breytt\n2025-03-03,2025-03-01,2025-03-04\n,2025-03-02,2025-03-02",
			`took "Stofnað" for when a ticket was created and "Búið"`, false},
	} {
		h, err := read(t, c.text, history.Columns{})
		notes := strings.Join(h.Notes, "\n")
		if err != nil || len(h.Tickets) != 2 || h.Tickets[0].Age(h.Now) != 48 || h.Open() != 1 ||
			!h.Tickets[1].IsOpen() ||
			h.Tickets[0].Declined != c.isDeclined || !strings.Contains(notes, c.note) ||
			(c.note == "") != (notes == "") {
			t.Errorf("%s: %v, %+v", c.name, err, h)
		}
	}
}

func TestAnExportOfExactlyAThousandMayBeCutOff(t *testing.T) {
	const header, row = "Created,Resolved\n", "2025-03-20,2025-03-21\n"
	page := header + strings.Repeat(row, 1000)
	for text, isDoubted := range map[string]bool{
		page: true, page + page: true, page + row: false, page + header + row: false,
	} {
		h, err := read(t, text, history.Columns{})
		if err != nil || strings.Contains(strings.Join(h.Notes, ""), "has exactly 1,000 rows") != isDoubted {
			t.Errorf("%d tickets: %v, %q", len(h.Tickets), err, h.Notes)
		}
	}
}

func TestConditionsChooseTickets(t *testing.T) {
	path := filepath.Join(t.TempDir(), "export")
	const text = `[{"created_at": "2025-03-01", "closed_at": null, "labels": [{"name": "bug"}, {"name": "ui"}],
		"team": "a"},
{"created_at": "2025-03-02", "closed_at": null, "labels": [{"name": "Bug"}], "team": "b"},
{"created_at": "2025-03-03", "closed_at": null, "labels": [], "team": "a"}]`
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	choose := func(where ...history.Condition) (chosen []bool, err error) {
		h, err := history.ReadAll(t.Context(), []string{path}, datafile.Options{}, history.Columns{}, where...)
		for _, ticket := range h.Tickets {
			chosen = append(chosen, ticket.Chosen)
		}
		return chosen, err
	}
	bugs, ofA := history.Condition{Values: []string{"BUG"}}, history.Condition{Column: "Team", Values: []string{"a"}}
	if got, err := choose(bugs); err != nil || !slices.Equal(got, []bool{true, true, false}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := choose(bugs, ofA); err != nil || !slices.Equal(got, []bool{true, false, false}) {
		t.Errorf("got %v, %v", got, err)
	}
	_, err := choose(history.Condition{Column: "labels", Values: []string{"bugg"}})
	if err == nil || !strings.Contains(strings.ToLower(err.Error()), `did you mean "bug"`) {
		t.Errorf("got %v", err)
	}
}

func TestAnExportOfClosedTicketsMayCallThemWhatItLikes(t *testing.T) {
	h, err := read(t, "Created,Resolved,Status\n2025-03-01,2025-03-03,Approved\n", history.Columns{})
	if err != nil || h.Open() > 0 {
		t.Errorf("%v, %+v", err, h)
	}
}
