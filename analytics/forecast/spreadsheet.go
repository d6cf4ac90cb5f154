package forecast

import "github.com/plansim/plansim/engine/random"

// spreadsheetWeeks is how far back teams usually look.
const spreadsheetWeeks = 12

// spreadsheet is the forecast that teams make by hand: each coming week repeats one of the last
// twelve, drawn at random. A closing counts for the tickets that are open now if the ticket that
// was closed then was older than the forecast is by that week.
func spreadsheet(tickets []Ticket, now float64, source random.Source, weeks, futures int) Futures {
	past := Observe(tickets, now-spreadsheetWeeks, spreadsheetWeeks)
	open := past[spreadsheetWeeks].Backlog

	// olderThan[w][a] counts the closings in past week w of tickets that were more than a weeks old.
	var olderThan [spreadsheetWeeks][]int
	for w := range olderThan {
		olderThan[w] = make([]int, weeks)
	}
	for _, ticket := range tickets {
		if ticket.Closed >= now || ticket.Closed < now-spreadsheetWeeks {
			continue
		}
		closed := weekOf(ticket.Closed, now)
		for age := range min(closed-weekOf(ticket.Created, now), weeks) {
			olderThan[max(spreadsheetWeeks+closed, 0)][age]++
		}
	}

	draws := source.Stream("spreadsheet")
	all := make(Futures, futures)
	for i := range all {
		all[i] = make([]Counts, weeks+1)
		all[i][0].Backlog = open
		var sum Counts
		for week := range weeks {
			w := draws.IntN(spreadsheetWeeks)
			sum.Created += past[w+1].Created - past[w].Created
			sum.Closed += past[w+1].Closed - past[w].Closed
			sum.ClosedOfOpen += olderThan[w][week]
			closed := min(sum.Closed, open+sum.Created)
			all[i][week+1] = Counts{
				Created: sum.Created, Closed: closed,
				Backlog: open + sum.Created - closed, ClosedOfOpen: min(sum.ClosedOfOpen, open),
			}
		}
	}
	return all
}
