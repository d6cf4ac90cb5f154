package network

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
	"github.com/plansim/plansim/internal/wording"
)

// Experiment returns a commented experiment file that needs no other file. The notes are those of
// reading the log.
func (n *Network) Experiment(file string, notes []string) string {
	var f tomltext.File
	n.writePreface(&f, file, notes)
	f.WriteString("\n" + n.parameters())
	n.writePolicies(&f)
	if n.options.Design {
		n.writeDesign(&f)
	}
	return f.String()
}

const visitsPerPolicy = 2_000_000

// parameters is the file without its preface and its policies.
func (n *Network) parameters() string {
	var f tomltext.File
	f.Line("model = \"maintenance\"\nseed = 1\nreplications = %d", n.replicationsFor(visitsPerPolicy))
	f.Line("\n[parameters]")
	n.arrivals.write(&f)
	f.Line("requests = %d", n.requests())
	if n.open > 0 {
		f.Comment("The open cases. Each starts again at its first stage, though many had come further.")
	}
	f.Line("backlog = %d", n.open)
	for _, p := range n.pools {
		if len(p.stages) > 1 {
			f.Line("\n[[parameters.pool]]\nname = %s", quoted(p.name))
			p.write(&f)
		}
	}
	for _, s := range n.stages {
		n.writeStage(&f, s)
	}
	for _, c := range n.classes {
		n.writeClass(&f, c)
	}
	return f.String()
}

func (p *pool) write(f *tomltext.File) {
	f.Comment("People: %d, %s. The work takes %s of their time.", p.teams*p.teamSize, p.basis, percent(p.load))
	switch len(p.shifts) {
	case 0:
		f.Line("teams = %d", p.teams)
	case 1:
		f.Line("shifts = [%v]", p.shifts[0])
	default:
		f.Line("shifts = [")
		for _, s := range p.shifts {
			f.Line("  %v,", s)
		}
		f.Line("]")
	}
	if p.teamSize > 1 {
		f.Line("team_size = %d", p.teamSize)
	}
	if p.discipline != fifo {
		f.Line("discipline = %q", p.discipline)
	}
}

var timeSources = map[evidence]string{
	noWork:    "The log shows no work here, only how long cases stayed.",
	measured:  "The effort is the working time from start to end.",
	sinceFree: "The effort runs from when both the case and the person were free, and so is at most this.",
	held:      "The effort is the stay, with people's time shared evenly among the cases that they held.",
}

func (n *Network) writeStage(f *tomltext.File, s *stage) {
	writeEntry := func() {
		entry := n.routes.entry
		if slices.Max(entry[1:]) > 0 && entry[s.place] > 0 {
			f.Line("entry = %s", shareText(shares(entry)[s.place]))
		}
	}
	if s.beforeName != "" {
		f.Line("\n[[parameters.stage]]\nname = %s", quoted(s.beforeName))
		f.Comment("Cases waited for this long while somebody was free, so more people would not shorten it.")
		f.Line("delay = %s", distribution(s.before))
		writeEntry()
		f.Line("next = { %s = 1 }", key(s.name))
	}
	f.Line("\n[[parameters.stage]]\nname = %s", quoted(s.name))
	source := timeSources[s.evidence]
	if n.log.IsSimulated && s.evidence == measured {
		source = "The effort is as logged."
	}
	f.Comment("%s. %s", wording.Count(len(s.visits), "visit", "visits"), source)
	if s.pool == nil {
		f.Line("delay = %s", distribution(s.time))
	} else {
		f.Line("effort = %s", distribution(s.time))
	}
	if s.pool != nil && len(s.pool.stages) > 1 {
		f.Line("pool = %s", quoted(s.pool.name))
	} else if s.pool != nil {
		s.pool.write(f)
	}
	if s.beforeName == "" {
		writeEntry()
	}
	moves := n.routes.next[s.place]
	if onward := n.onward(moves); onward != "{}" {
		f.Line("next = %s%s", onward, routeRemark(moves, s.place))
	}
}

// routeRemark tells the shares that go back, and that leave.
func routeRemark(moves []float64, from int) string {
	var parts []string
	total := floats.Sum(moves)
	if back := floats.Sum(moves[:from+1]); back > 0 {
		parts = append(parts, percent(back/total)+" go back")
	}
	if left := moves[len(moves)-1]; left > 0 {
		parts = append(parts, percent(left/total)+" leave")
	}
	if parts == nil {
		return ""
	}
	return " # " + strings.Join(parts, ", ")
}

func (n *Network) writeClass(f *tomltext.File, c *class) {
	counts := make([]float64, len(n.classes))
	for i, other := range n.classes {
		counts[i] = float64(other.cases)
	}
	f.Line("\n[[parameters.class]]\nname = %s", quoted(c.name))
	f.Line("share = %s # %s", shareText(shares(counts)[slices.Index(n.classes, c)]), cases(c.cases))
	for _, s := range n.stages {
		if time, differs := c.times[s]; differs {
			f.Line("effort.%s = %s", key(s.name), distribution(time))
		}
	}
	if c.routes == nil {
		return
	}
	if own := n.onward(c.routes.entry); own != n.onward(n.routes.entry) {
		f.Line("entry = %s", own)
	}
	for _, s := range n.stages {
		isReached := c.routes.entry[s.place] > 0 ||
			slices.ContainsFunc(c.routes.next, func(moves []float64) bool { return moves[s.place] > 0 })
		if own := n.onward(c.routes.next[s.place]); isReached && own != n.onward(n.routes.next[s.place]) {
			f.Line("next.%s = %s", key(s.name), own)
		}
	}
}

// onward writes the shares of some moves that go to each stage.
func (n *Network) onward(moves []float64) string {
	var parts []string
	for place, share := range shares(moves)[:len(n.stages)] {
		if share > 0 {
			parts = append(parts, key(n.stages[place].entrance())+" = "+shareText(share))
		}
	}
	if parts == nil {
		return "{}"
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}

const shareUnits = 10_000

// shares rounds counts to whole shareUnits that add up, and rounds none that is above 0 away.
func shares(counts []float64) []int {
	units, total, left := make([]int, len(counts)), floats.Sum(counts), shareUnits
	for i, count := range counts {
		if count > 0 {
			units[i] = max(1, int(math.Round(shareUnits*count/total)))
			left -= units[i]
		}
	}
	units[floats.MaxIdx(counts)] += left
	return units
}

func shareText(units int) string { return number(float64(units) / shareUnits) }

func number(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func distribution(s calibrate.Spread) string {
	if s.Family == constant {
		return number(s.Mean)
	}
	return s.TOML()
}

func percent(share float64) string { return wording.Percent(share, 1) }

func (n *Network) writePolicies(f *tomltext.File) {
	f.Line("\n[[policy]]\nname = \"today\"\nkind = \"fixed\"")
	if n.pools == nil {
		return
	}
	busiest := slices.MaxFunc(n.pools, func(a, b *pool) int { return cmp.Compare(a.load, b.load) })
	path := "stage." + busiest.name
	if len(busiest.stages) > 1 {
		path = "pool." + busiest.name
	}
	if busiest.shifts != nil {
		fullest := slices.IndexFunc(busiest.shifts, func(s shift) bool { return s.teams == busiest.teams })
		path += ".shifts." + strconv.Itoa(fullest+1)
	}
	f.Line("")
	f.Comment("The same cases with more people where they are busiest. Compare the response, the mean time to resolve.")
	f.Line("[[policy]]\nname = \"more-people\"\nkind = \"fixed\"\nassumes = { %s = %d }",
		quoted(path+".teams"), busiest.teams+max(1, busiest.teams/10))
}
