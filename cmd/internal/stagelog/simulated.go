package stagelog

import (
	"math"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/datafile"
)

// ownColumns are those of the events.csv that a run writes.
var ownColumns = []string{"scenario", "policy", "replication", "time", "case", "activity", "event", "resource", "value"}

// layRunsEndToEnd keeps the first scenario and policy, and starts each of its replications a whole
// number of weeks after the one before. Other rows get the run None.
func (r *eventReader) layRunsEndToEnd() {
	const week = 7 * 24
	scenario, policy, replication := r.table.Cells("scenario"), r.table.Cells("policy"), r.table.Cells("replication")
	var runs nameList
	var lengths []float64
	var others datafile.Tally
	r.runs = make([]int32, r.table.Len())
	for row := range r.runs {
		if scenario(row) != scenario(0) || policy(row) != policy(0) {
			r.runs[row] = None
			others.Add(row)
			continue
		}
		run := runs.index(replication(row))
		if int(run) == len(lengths) {
			lengths = append(lengths, 0)
		}
		r.runs[row] = run
		if r.times[row] > lengths[run] {
			lengths[run] = r.times[row]
		}
	}
	offsets := make([]float64, len(lengths)+1)
	for run, length := range lengths {
		offsets[run+1] = offsets[run] + week*math.Ceil(length/week)
	}
	for row, run := range r.runs {
		if run != None {
			r.times[row] += offsets[run]
		}
	}
	if others.Rows > 0 {
		r.Notes = others.Note(r.Notes, r.table, "skipped %s of other scenarios or policies than the first, %q",
			policy(0))
	}
}

// A Staffing is how many teams are on duty from a time on, in hours from the start of the run.
type Staffing struct {
	Time  float64
	Teams int
}

// readStaffing keeps the teams at the start, and the changes of shift in two weeks, after which any rota repeats.
func (r *eventReader) readStaffing() {
	const mostHours, mostChanges, mostTeams = 2 * 7 * 24, 1000, 1_000_000
	name, activity, resource := r.table.Cells(r.Case), r.table.Cells(r.Activity), r.table.Cells(r.Resource)
	r.Staffing = map[string][]Staffing{}
	for row, run := range r.runs {
		time := r.times[row] - FirstMonday
		isChange := (activity(row) == "shift" && 0 <= time && time <= mostHours) ||
			(activity(row) == "staff" && time == 0)
		if run != 0 || name(row) != "" || !isChange {
			continue
		}
		teams, err := strconv.Atoi(r.values(row))
		earlier := r.Staffing[resource(row)]
		isNext := len(earlier) == 0 || (earlier[len(earlier)-1].Time <= time && len(earlier) < mostChanges)
		if err == nil && teams <= mostTeams && isNext {
			r.Staffing[strings.Clone(resource(row))] = append(earlier, Staffing{time, teams})
		}
	}
}

// addValues takes the class from the value of a request's arrival, and an effort from that of each start.
func (r *eventReader) addValues(c *Case, events []event) {
	next := 0
	for _, e := range events {
		value := r.values(int(e.row))
		if e.phase == arrived && value != "0" {
			c.Class = r.classes.optional(value)
		} else if e.phase == started && next < len(c.Visits) && c.Visits[next].Stage == e.stage {
			if effort, err := strconv.ParseFloat(value, 64); err == nil && effort >= 0 && effort < math.MaxFloat32 {
				c.Visits[next].Effort = effort
			}
			next++
		}
	}
}
