package mdp

import (
	"errors"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// CheckFit refuses a rule of this package that was solved for other teams or components.
func CheckFit(rule scheduling.Policy, params *scheduling.Params) error {
	var solvedFor *model
	switch rule := rule.(type) {
	case *ListRule:
		solvedFor = rule.model
	case *Ranking:
		solvedFor = rule.model
	case *Strategy:
		solvedFor = rule.model
	}
	if solvedFor == nil || solvedFor.fits(params) {
		return nil
	}
	return errors.New("the policy was solved for other teams or components; " +
		"its assumes may change their values, but not their names or their order")
}

func (m *model) fits(other *scheduling.Params) bool {
	sameTeam := func(a, b scheduling.Team) bool { return a.Name == b.Name }
	sameComponent := func(a, b scheduling.Component) bool { return a.Name == b.Name }
	if m.Params == other {
		return true
	}
	return slices.EqualFunc(m.Teams, other.Teams, sameTeam) &&
		slices.EqualFunc(m.Components, other.Components, sameComponent)
}

// checkOrder reports an order that does not have each of the known names once.
func checkOrder(report *input.Report, key, kind string, order, known []string) {
	index := map[string]bool{}
	var omitted []string
	for _, name := range known {
		index[name] = true
		if !slices.Contains(order, name) {
			omitted = append(omitted, name)
		}
	}
	names.Check(report, key, kind, order, index)
	if omitted != nil {
		report.Errorf(key, "omits %s; list every %s once", strings.Join(omitted, ", "), kind)
	}
}

func componentNames(params *scheduling.Params) (known []string) {
	for _, component := range params.Components {
		known = append(known, component.Name)
	}
	return known
}

func teamNames(params *scheduling.Params) (known []string) {
	for _, team := range params.Teams {
		known = append(known, team.Name)
	}
	return known
}

// placesIn returns where each name of the order is among the known ones.
func placesIn(known, order []string) (places []int) {
	for _, name := range order {
		places = append(places, slices.Index(known, name))
	}
	return places
}
