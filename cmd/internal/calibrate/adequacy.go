package calibrate

import (
	"fmt"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// whyNoQueue names what in the history a queue of people cannot explain, or is empty.
// The live tickets are those that are not abandoned.
func (q *Queue) whyNoQueue(live []history.Ticket) string {
	const (
		fewestToJudge = 30
		// Lognormal efforts with a cv of 2, and no waiting, make the chance fall by less than 3.
		steepestFall  = 5
		longestWait   = 3
		longestEffort = 8 * history.Week
	)
	ages := closedAges(live)
	if len(ages) < fewestToJudge {
		return ""
	}
	median, late := ages[len(ages)/2], ages[len(ages)*3/4]
	young := closingRate(live, q.history.Now, 0, median)
	old := closingRate(live, q.history.Now, late, history.Never)
	// A ticket that is closed within a working week may only have waited for a night or a weekend.
	if old > 0 && young > steepestFall*old && late > history.Week {
		return fmt.Sprintf("a ticket's chance of being closed falls with its age, to 1/%s once it is %s days old, "+
			"where a queue would get round to it", Rounded(young/old), Rounded(late/history.Day))
	}
	if q.Effort.Source == FromOpenTime && q.Effort.Mean > longestEffort {
		return fmt.Sprintf("it would take each ticket to keep a person busy for %s days on average, "+
			"so they wait for something other than people", Rounded(q.Effort.Mean/history.Day))
	}
	observed, reached := fit.KaplanMeier(TimesToResolve(live, q.history.Now)).Quantile(0.5)
	expected := q.Effort.Mean + q.longRunWait(q.People)
	if reached && observed > longestWait*expected && observed > history.Week {
		return fmt.Sprintf("half of the tickets took over %s days, where %s would need %s on average, "+
			"so they wait for something other than people",
			Rounded(observed/history.Day), people(q.People), Rounded(expected/history.Day))
	}
	return ""
}

// closingRate is the closings for each hour that tickets were open between two ages.
func closingRate(tickets []history.Ticket, now, from, to float64) float64 {
	var closings, hours float64
	for _, t := range tickets {
		age := t.Age(now)
		hours += max(0, min(age, to)-from)
		if !t.IsOpen() && from < age && age <= to {
			closings++
		}
	}
	return closings / hours
}
