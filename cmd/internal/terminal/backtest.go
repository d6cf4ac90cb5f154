package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/backtest"
	"github.com/plansim/plansim/internal/wording"
)

var backtestLabels = map[string]string{
	"created": "tickets created", "closed": "tickets closed", "backlog": "backlog at the end",
	"time_to_resolve": "median hours to resolve",
}

// WriteBacktest sets the predictions beside what happened.
func WriteBacktest(w io.Writer, r *backtest.Result) {
	wording.Paragraph(w, "Calibrated on %s from %s to %s, %s of them then open.",
		wording.Count(r.Tickets, "ticket", "tickets"), r.From, r.Cut, wording.Plain(float64(r.Open), 0))
	wording.Paragraph(w, "Predicted to %s with %s, in %s.", r.To, wording.Count(r.People, "person", "people"),
		wording.Count(r.Futures, "simulated future", "simulated futures"))
	fmt.Fprintln(w)
	t := wording.Table{
		Columns: []wording.Column{
			{}, {Title: "predicted", Numeric: true}, {Title: fmt.Sprintf("%.0f%% interval", 100*r.Confidence)},
			{Title: "actual", Numeric: true}, {}, {Title: "naive", Numeric: true}, {Title: "closer"},
		},
	}
	inside, closer, unreached := 0, map[string]int{}, false
	show := func(x *float64) string {
		if x == nil {
			unreached = true
			return "never"
		}
		return calibrate.Rounded(*x)
	}
	for _, m := range r.Measures {
		place := "outside"
		closer[m.Closer]++
		if m.Inside {
			inside, place = inside+1, "inside"
		}
		t.Add(backtestLabels[m.Name], show(m.Predicted), show(m.Interval[0])+" to "+show(m.Interval[1]), show(m.Actual),
			place, show(m.Naive), m.Closer)
	}
	t.Write(w)
	fmt.Fprintln(w)
	wording.Paragraph(w, "Inside the interval: %d of %d. Closer: the model on %d, the naive forecast on %d.", inside,
		len(r.Measures), closer["model"], closer["naive"])
	notes := []string{"The naive forecast carries on the rates of creating and closing, and the median, " +
		"from before the cut.",
		"The median is of the tickets created after it, and allows for those still open."}
	if unreached {
		notes = append(notes, `"never" means that half were not resolved within the time observed.`)
	}
	wording.Paragraph(w, "%s", strings.Join(notes, " "))
	for _, assumption := range r.Assumptions {
		fmt.Fprintln(w)
		wording.Paragraph(w, "%s", assumption)
	}
}
