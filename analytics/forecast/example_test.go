package forecast_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/engine/random"
)

// For two years, ten tickets a week have come, and each has taken three weeks on average.
func Example() {
	const now = 104
	draws := random.NewSource(1, 1).Stream("tickets")
	var tickets []forecast.Ticket
	for created := 0.0; created < now; created += draws.Exp() / 10 {
		closed := created + 3*draws.Exp()
		if closed >= now {
			closed = math.Inf(1)
		}
		tickets = append(tickets, forecast.Ticket{Created: created, Closed: closed})
	}

	model, err := forecast.Fit(tickets, now)
	if err != nil {
		log.Fatal(err)
	}
	futures, err := model.Simulate(context.Background(), random.NewSource(1, 0), 52, 1000)
	if err != nil {
		log.Fatal(err)
	}
	created := futures.After(13, forecast.Created)
	fmt.Println("new in a quarter:", created.Quantile(0.05), "to", created.Quantile(0.95))
	done := futures.WeeksUntil(forecast.ClosedOfOpen, model.Open())
	fmt.Println("the", model.Open(), "open ones are likely done in", done.Quantile(0.85), "weeks")
	// Output:
	// new in a quarter: 76 to 204
	// the 30 open ones are likely done in 22 weeks
}
