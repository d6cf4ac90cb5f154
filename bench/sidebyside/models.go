package main

import (
	"math"

	"github.com/plansim/plansim/bench/internal/mm1"
	"github.com/plansim/plansim/bench/internal/shop"
)

// A model is what simulators are compared on.
type model struct {
	name   string
	styles []style // plansim's
	// trueMean is NaN where there is no formula. Simulators are then held to SimPy's mean.
	trueMean float64
	// variance is that of the mean over many customers, times their number.
	variance float64
}

type style struct {
	name string
	mm1.Style
}

const (
	load      = mm1.ArrivalRate / mm1.ServiceRate
	queueMean = 1 / (mm1.ServiceRate - mm1.ArrivalRate)
)

// The variance of the mean wait is from Daley, "The serial correlation coefficients of waiting times in
// a stationary single server queue", 1968.
var queueVariance = load * (2 + 5*load - 4*load*load + load*load*load) / math.Pow(1-load, 4) /
	(mm1.ServiceRate * mm1.ServiceRate)

// The last two variances are measured, over 100 runs of 200,000 customers.
var models = []*model{
	{"store", []style{{"store", mm1.Store}, {"callbacks", mm1.Callbacks}, {"lindley", mm1.Lindley}},
		queueMean, queueVariance},
	{"process-per-customer", []style{{"process-per-customer", mm1.ProcessPerCustomer}, {"long-form", mm1.LongForm}},
		queueMean, queueVariance},
	{"job-shop", []style{{"job-shop", shop.Jobs}}, math.NaN(), 3800},
	{"crowd", []style{{"crowd", shop.Crowd}}, math.NaN(), 520},
}

func findStyle(name string) mm1.Style {
	for _, m := range models {
		for _, style := range m.styles {
			if style.name == name {
				return style.Style
			}
		}
	}
	return nil
}
