package policies

import (
	"fmt"
	"slices"
)

// A Relation says on which side of a limit a mean must lie. The limit itself is allowed.
type Relation string

// The relations.
const (
	LessOrEqual    Relation = "<="
	GreaterOrEqual Relation = ">="
)

// A Constraint bounds the mean of a metric.
type Constraint struct {
	Metric   string   `json:"metric"`
	Relation Relation `json:"relation"`
	Limit    float64  `json:"limit"`
}

// AtMost returns the constraint that a metric's mean is the limit or less.
func AtMost(metric string, limit float64) Constraint { return Constraint{metric, LessOrEqual, limit} }

// AtLeast returns the constraint that a metric's mean is the limit or more.
func AtLeast(metric string, limit float64) Constraint {
	return Constraint{metric, GreaterOrEqual, limit}
}

// String returns the constraint as an experiment file has it, such as "on_time >= 0.7".
func (c Constraint) String() string { return fmt.Sprintf("%s %s %.12g", c.Metric, c.Relation, c.Limit) }

// Loosest returns one constraint for each metric and relation among those given: the one that asks
// least. A policy that breaks it does worse than any of them allows.
func Loosest(constraints []Constraint) (loosest []Constraint) {
	for _, c := range constraints {
		i := slices.IndexFunc(loosest, func(d Constraint) bool {
			return d.Metric == c.Metric && d.Relation == c.Relation
		})
		switch {
		case i < 0:
			loosest = append(loosest, c)
		case c.Relation == LessOrEqual:
			loosest[i].Limit = max(loosest[i].Limit, c.Limit)
		default:
			loosest[i].Limit = min(loosest[i].Limit, c.Limit)
		}
	}
	return loosest
}
