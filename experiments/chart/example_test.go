package chart_test

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

type (
	Params struct{}
	Rule   struct{ StockByWeek []float64 }
)

func Example() {
	var model experiments.Model[Params, Rule]
	model.Charts = func(_ context.Context, policy experiments.Solved[Params, Rule]) ([]chart.Chart, error) {
		stock := policy.Rule.StockByWeek
		points := chart.Points(len(stock), func(i int) (x, y float64) { return float64(i + 1), stock[i] })
		return []chart.Chart{{
			Title:  "Stock by week",
			X:      chart.Axis{Label: "week", Whole: true},
			Panels: []chart.Panel{{Y: chart.Axis{Label: "stock"}, Series: []chart.Series{{Points: points}}}},
		}}, nil
	}

	solution := &experiments.Solution[Rule]{Rule: Rule{[]float64{4, math.Inf(1), 6}}}
	charts, _ := model.Charts(context.Background(), experiments.Solved[Params, Rule]{Solution: solution})
	for _, p := range charts[0].Panels[0].Series[0].Points {
		fmt.Println(p.X, p.Y, p.AfterGap)
	}
	// Output:
	// 1 4 false
	// 3 6 true
}
