package scheduling

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

const (
	paceShapes = `{ done = [...], problem = [...] }, ` +
		`{ net_time = ..., problem_chance = ... } or { records = "past.csv" }`
	// negligible is the tail of a distribution that goes into its table's last slice.
	negligible = 1e-9
	// longestPace is the most slices in a table that is made from a distribution or from records.
	longestPace = 10_000
)

// checkPaces returns each team's odds and mean net time.
func (p *Params) checkPaces(report *input.Report, key string, paces map[string]Pace) ([][]Odds, []float64) {
	var teams []string
	for _, team := range p.Teams {
		teams = append(teams, team.Name)
	}
	known := slices.Concat(teams, []string{allTeams})
	named, means := map[string][]Odds{}, map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(paces)) {
		if !slices.Contains(known, name) {
			report.Errorf(key+"."+name, "unknown team; %s", spelling.Suggest(name, known))
			continue
		}
		pace := paces[name]
		named[name], means[name] = p.checkPace(report, key+"."+name, &pace)
	}
	var missing []string
	byTeam, meanTimes := make([][]Odds, len(teams)), make([]float64, len(teams))
	for team, name := range teams {
		if _, own := named[name]; !own {
			name = allTeams
		}
		if _, given := named[name]; !given {
			missing = append(missing, teams[team])
		}
		byTeam[team], meanTimes[team] = named[name], means[name]
	}
	if missing != nil {
		report.Errorf(key, "has none for %s; add pace.%s, or pace.all for each team not named",
			strings.Join(missing, ", "), missing[0])
	}
	return byTeam, meanTimes
}

// checkPace returns a pace's odds and its mean net time. A scaled handover can put the progress
// past the deadline. Without one, the table stops there.
func (p *Params) checkPace(report *input.Report, key string, pace *Pace) ([]Odds, float64) {
	before := len(report.Errors)
	odds := pace.odds(report, key, max(longestPace, p.Deadline))
	reached, mean := 1.0, 1.0
	for _, slice := range odds {
		reached *= 1 - slice.Done
		mean += reached
	}
	switch {
	case len(report.Errors) > before:
	case p.Handover != Scaled && len(odds) >= p.Deadline:
		odds = pace.odds(report, key, p.Deadline)
	case len(odds) == longestPace && pace.Done == nil && reached > sumSlack:
		report.Warnf(key, "has a chance of %.2g to take over %d slices, the most that a scaled handover counts; "+
			"use longer slices if the handovers of this pace matter", reached, longestPace)
	}
	return odds, mean
}

func (p *Pace) odds(report *input.Report, key string, longest int) []Odds {
	tables := p.Done != nil || p.Problem != nil
	switch ways := count(tables, p.NetTime != nil, p.Records != nil); {
	case ways != 1:
		report.Errorf(key, "must be just one of %s", paceShapes)
	case p.Records == nil && p.TimeColumn+p.ReworkColumn+p.ProblemColumn != "":
		report.Errorf(key, `names a column but no file; add records = "past.csv" in place of done or net_time`)
	case p.ProblemChance != nil && (tables || p.ProblemColumn != ""):
		report.Errorf(key+".problem_chance",
			"cannot go with done, problem or problem_column, which already say when problems come")
	case p.NetTime != nil:
		return p.steadyOdds(wholeSlices(p.NetTime, longest))
	case p.Records != nil:
		return p.recordedOdds(report, key, longest)
	case !isWhole(sum(p.Done) + sum(p.Problem)):
		report.Errorf(key, "done and problem sum to %.6g (%.6g + %.6g), but must sum to 1",
			sum(p.Done)+sum(p.Problem), sum(p.Done), sum(p.Problem))
	default:
		return firstEventOdds(p.Done, p.Problem)
	}
	return nil
}

func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

// firstEventOdds conditions each slice's entries on all that is left in both tables (§2.9).
func firstEventOdds(done, problem []float64) []Odds {
	at := func(table []float64, t int) float64 {
		if t < len(table) {
			return table[t]
		}
		return 0
	}
	var odds []Odds
	later := 0.0
	for t := max(len(done), len(problem)) - 1; t >= 0; t-- {
		notDone := at(problem, t) + later
		later = notDone + at(done, t)
		if notDone > 0 {
			odds = append(odds, Odds{Done: at(done, t) / later, Problem: at(problem, t) / notDone})
		}
	}
	slices.Reverse(odds)
	return odds
}

// steadyOdds keeps the net time's distribution as it is, and lets problems come at one rate.
func (p *Pace) steadyOdds(netTime []float64) []Odds {
	odds := firstEventOdds(netTime, nil)
	if p.ProblemChance != nil {
		for t := range odds {
			odds[t].Problem = *p.ProblemChance
		}
	}
	return odds
}

// wholeSlices returns the chances of 1, 2, ... slices. All times past the longest count as one more.
func wholeSlices(time random.Distribution, longest int) []float64 {
	var chances []float64
	below := 0.0
	for t := 1; t <= longest; t++ {
		within := time.CDF(float64(t))
		if within >= 1-negligible {
			break
		}
		chances, below = append(chances, max(0, within-below)), max(below, within)
	}
	return append(chances, 1-below)
}

// recordedOdds counts what came first in each past component, and when (§2.8).
func (p *Pace) recordedOdds(report *input.Report, key string, longest int) []Odds {
	times, reworks, problems, ok := p.readRecords(report, key)
	if !ok {
		return nil
	}
	slot := func(time float64) int {
		return int(min(max(math.Ceil(time-negligible), 1), float64(longest+1))) - 1
	}
	latest := 0
	for _, time := range times {
		latest = max(latest, slot(time+1))
	}
	done, problem := make([]float64, latest+1), make([]float64, latest+1)
	for _, row := range slices.Sorted(maps.Keys(times)) {
		switch net, first := times[row]-reworks[row], problems[row]; {
		case min(net, first, reworks[row]) < 0:
			report.Errorf(key+".records", "%s has a negative time, or more rework than development time",
				p.Records.Place(row))
			return nil
		case first > net+negligible:
			report.Errorf(key+".records",
				"%s has its first problem at %v, after its net time of %v; give it in net slices",
				p.Records.Place(row), first, net)
			return nil
		case first > 0:
			problem[slot(first)]++
		default:
			done[slot(net)]++
		}
	}
	if p.ProblemChance != nil {
		return p.steadyOdds(done)
	}
	return firstEventOdds(done, problem)
}

// readRecords returns the columns by row, since blank cells are left out of each.
func (p *Pace) readRecords(report *input.Report, key string) (times, reworks, problems map[int]float64, ok bool) {
	column, err := p.Records.Numbers(cmp.Or(p.TimeColumn, "net_time"))
	if err != nil {
		report.Errorf(key+".records", "%v", err)
		return nil, nil, nil, false
	}
	before := len(report.Errors)
	sparse := func(name, cure string) map[int]float64 {
		column, found, err := p.Records.Sparse(name)
		if err != nil {
			report.Errorf(key+".records", "%v", err)
		} else if !found {
			report.Errorf(key+".records", "%s has no column %q; %s", p.Records.Name(), name, cure)
		}
		return byRow(column)
	}
	if p.ReworkColumn != "" {
		reworks = sparse(p.ReworkColumn, "correct rework_column, or leave it out if the times are net")
	}
	if p.ProblemChance == nil {
		problems = sparse(cmp.Or(p.ProblemColumn, "first_problem"),
			"name the column of first problems in problem_column; without one, give problem_chance")
	}
	return byRow(column), reworks, problems, len(report.Errors) == before
}

func byRow(column input.Column) map[int]float64 {
	values := make(map[int]float64, len(column.Rows))
	for i, row := range column.Rows {
		values[row] = column.Values[i]
	}
	return values
}
