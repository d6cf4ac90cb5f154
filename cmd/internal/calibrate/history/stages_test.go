package history_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// stays writes each case as its stages with the hours spent at them, or ? for one that it is still at.
func stays(h history.History) string {
	var cases []string
	for _, c := range h.Log.Cases {
		var visits []string
		for _, v := range c.Visits {
			hours := "?"
			if v.IsOver() {
				hours = fmt.Sprintf("%.4g", v.Ended-v.Entered)
			}
			visits = append(visits, h.Log.Stages[v.Stage]+" "+hours)
		}
		cases = append(cases, strings.Join(visits, ", "))
	}
	return strings.Join(cases, "; ")
}

// Each history has a case that is New for 1 hour and Doing for 2, and one that has been New for 1 and
// is still Doing. An @ stands for the day.
var historiesWithStages = map[string]string{
	"statuses as they are entered": `Key,Status,Timestamp
B,doing,@ 11:00
A,Closed,@ 15:00
A,Done,@ 12:00
B,New,@ 10:00
A,Doing,@ 10:00
A,New,@ 09:00`,
	"a row for each update": `number,incident_state,opened_at,sys_updated_at,closed_at
1,New,@ 09:00,@ 09:00,@ 12:00
1,Doing,@ 09:00,@ 10:00,@ 12:00
1,Doing,@ 09:00,@ 11:00,@ 12:00
1,Live,@ 09:00,@ 12:00,@ 12:00
2,New,@ 10:00,@ 10:00,?
2,Doing,@ 10:00,@ 11:00,?`,
	"changes of any field": `Issue,Created,Field,From,To,Changed
A,@ 09:00,status,New,Doing,@ 10:00
A,@ 09:00,assignee,,Ada,@ 10:30
A,@ 09:00,status,Doing,Done,@ 12:00
B,@ 10:00,status,New,Doing,@ 11:00`,
	"Jira's lists of changes": `{"issues": [
{"fields": {"created": "@T09:00", "resolutiondate": "@T12:00", "status": {"name": "Done"}}, "changelog": {"histories": [
	{"created": "@T12:00", "items": [{"field": "status", "fromString": "Doing", "toString": "Done"}]},
	{"created": "@T10:00", "items": [{"field": "labels"}, {"field": "status", "fromString": "New",
		"toString": "Doing"}]}]}},
{"fields": {"created": "@T10:00", "status": {"name": "Doing"}}, "changelog": {"histories": [
	{"created": "@T11:00", "items": [{"field": "status", "fromString": "New", "toString": "Doing"}]}]}}]}`,
	"a date for each stage, in any order": `ID,Done,Doing,New,Due Date
A,@ 12:00,@ 10:00,@ 09:00,@ 11:00
B,,@ 11:00,@ 10:00,@ 11:00`,
	"starts and ends": `case,activity,start,end
A,New,@ 09:00,@ 10:00
A,Doing,@ 11:00,@ 12:00
B,New,@ 10:00,@ 11:00
B,Doing,@ 11:30,`,
	"a lifecycle, in plain hours": `case,activity,lifecycle:transition,time
A,New,START,9
A,New,COMPLETE,10
B,New,START,10
A,Doing,SCHEDULE,10
A,Doing,START,10.5
B,New,COMPLETE,11
A,Doing,suspend,11
A,Doing,resume,11.5
B,Doing,START,11.5
A,Doing,COMPLETE,12`,
}

func TestEveryFormOfHistoryGivesTheSameStays(t *testing.T) {
	for name, text := range historiesWithStages {
		h, err := read(t, strings.ReplaceAll(text, "@", "2025-03-20"), history.Columns{})
		if err != nil || h.Log == nil {
			t.Errorf("%s: %v, %+v", name, err, h)
			continue
		}
		if got := strings.ToLower(stays(h)); got != "new 1, doing 2; new 1, doing ?" {
			t.Errorf("%s: got %s", name, got)
		}
		if len(h.Tickets) != 2 || h.Tickets[0].Age(h.Now) != 3 || h.Open() != 1 {
			t.Errorf("%s: the tickets are %+v", name, h.Tickets)
		}
	}
}

func TestTwoExportsOfTheSameTicketsAreNoChangeLog(t *testing.T) {
	const header = "Key,Status,Created,Updated\n"
	h, err := read(t, header+"A,Open,2025-03-01,2025-03-01\n"+header+"A,Done,2025-03-01,2025-03-03\n",
		history.Columns{})
	if err != nil || h.Log != nil || len(h.Tickets) != 1 || h.Tickets[0].Age(h.Now) != 48 || h.Open() > 0 {
		t.Errorf("%v, %+v", err, h)
	}
}

func TestALongFileIsALogOnlyIfItsCasesComeAgain(t *testing.T) {
	var first, second strings.Builder
	for i := range 6000 {
		fmt.Fprintf(&first, "%d,Triage,2025-03-01,2025-03-02\n", i)
		fmt.Fprintf(&second, "%d,Fix,2025-03-03,2025-03-04\n", i)
	}
	for rows, isLog := range map[string]bool{first.String(): false, first.String() + second.String(): true} {
		h, err := read(t, "Case Number,Stage,Start,End\n"+rows, history.Columns{})
		if err != nil || (h.Log != nil) != isLog || len(h.Tickets) != 6000 {
			t.Errorf("%v, with %d tickets", err, len(h.Tickets))
		}
	}
}
