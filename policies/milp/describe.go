package milp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/policies"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

var english = message.NewPrinter(language.English)

func money(amount float64) string { return english.Sprintf("%.2f", amount) }

// shortList names the first of many things. The plan's JSON has all.
func shortList(names []string) string {
	const mostNamed, namedOfMore = 40, 10
	if len(names) <= mostNamed {
		return strings.Join(names, ", ")
	}
	return english.Sprintf("%s and %d more", strings.Join(names[:namedOfMore], ", "), len(names)-namedOfMore)
}

// String gives the plan in a sentence.
func (p *Plan) String() string {
	if len(p.Releases) == 0 {
		if len(p.Configurations[0]) == 0 {
			return "build nothing; NPV " + money(p.NPV)
		}
		return fmt.Sprintf("build nothing and run %s; NPV %s", shortList(p.Configurations[0]), money(p.NPV))
	}
	count, noun, versus := len(slices.Concat(p.Releases...)), "features", "better"
	if count == 1 {
		noun = "feature"
	}
	if p.NPV < p.AsIsNPV {
		versus = "worse"
	}
	text := fmt.Sprintf("build %d %s; NPV %s, which is %s %s than As-Is", count, noun, money(p.NPV),
		money(math.Abs(p.NPV-p.AsIsNPV)), versus)
	switch {
	case p.Status == Proved:
		text += "; proved optimal"
	case p.Bound != nil:
		text += fmt.Sprintf("; not proved optimal, but no plan beats %s (%.2g%% more)", money(*p.Bound),
			100*p.gap())
	}
	if p.WorkAhead != nil {
		text += "; working ahead makes the NPV " + money(p.WorkAhead.NPV)
	}
	return text
}

// tables lays the plan out as the report's Tables 1 and 3 do.
func (p *Plan) tables() (tables []policies.Table) {
	if len(p.Releases) > 0 {
		tables = append(tables, p.releaseTable())
	}
	if p.Sensitivity != nil {
		tables = append(tables, p.Sensitivity.table())
	}
	return tables
}

func (p *Plan) releaseTable() policies.Table {
	const mostListed = 8
	t := policies.Table{
		Title:   "features and services by release",
		Columns: []string{"release", "days", "features", "points", "services", "cost a day", "value a day"},
	}
	brief := len(p.Configurations[0]) > mostListed
	if brief {
		t.Columns[4] = "services that start"
	}
	for i, period := range p.Periods {
		services := p.Configurations[i]
		if brief && i > 0 {
			services = slices.DeleteFunc(slices.Clone(services), func(s string) bool {
				return slices.Contains(p.Configurations[i-1], s)
			})
		}
		label, features, points := fmt.Sprintf("after %d", i), "", ""
		if i < len(p.Releases) {
			label, features = strconv.Itoa(i+1), cmp.Or(shortList(p.Releases[i]), "none")
			points = fmt.Sprintf("%.6g/%.6g", period.Points, period.Capacity)
		}
		if period.FirstDay <= period.LastDay {
			days := fmt.Sprintf("%d-%d", period.FirstDay, period.LastDay)
			t.Rows = append(t.Rows, []string{
				label, days, features, points, shortList(services), money(period.CostPerDay), money(period.ValuePerDay),
			})
		}
	}
	alignRight(t.Rows, 3, 5, 6)
	if !slices.ContainsFunc(p.Periods, func(period Period) bool { return period.ValuePerDay > 0 }) {
		dropColumns(&t, 6, 7)
	}
	if len(p.Configurations[0]) == 0 {
		t.Title = "features by release"
		dropColumns(&t, 4, 6)
	}
	return t
}

func dropColumns(t *policies.Table, from, to int) {
	t.Columns = slices.Delete(t.Columns, from, to)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, from, to)
	}
}

func (s *Sensitivity) table() policies.Table {
	const mostRows = 21
	t := policies.Table{
		Title: "net present cost (NPC) as the demand for " + s.Flow + " varies",
		Columns: []string{
			"demand", "NPC, same services", "per unit", "NPC, best services", "per unit", "services change",
		},
	}
	middle := len(s.Fixed) / 2
	every := (len(s.Fixed) + mostRows - 1) / mostRows
	for i := middle % every; i < len(s.Fixed); i += every {
		fixed, free, switches := s.Fixed[i], s.Reconfigured[i], "no"
		if len(free.Switches) > 0 {
			switches = "in period " + strings.ReplaceAll(strings.Trim(fmt.Sprint(free.Switches), "[]"), " ", ", ")
		}
		t.Rows = append(t.Rows, []string{
			fmt.Sprintf("%.8g", fixed.Demand), money(fixed.NPC), money(fixed.UnitCost), money(free.NPC),
			money(free.UnitCost), switches,
		})
	}
	alignRight(t.Rows, 0, 1, 2, 3, 4)
	return t
}

func alignRight(rows [][]string, columns ...int) {
	for _, column := range columns {
		width := 0
		for _, row := range rows {
			width = max(width, len(row[column]))
		}
		for _, row := range rows {
			row[column] = fmt.Sprintf("%*s", width, row[column])
		}
	}
}
