package scheduling

import (
	"math"
	"slices"

	"github.com/plansim/plansim/processes/input"
)

// A Handover says what progress is worth to a team that takes a component from another.
type Handover string

const (
	// Literal keeps the progress in slices, whoever did them (§2.9). The empty Handover means the same.
	Literal Handover = "literal"
	// Scaled keeps it as a share of the mean net time, and rounds it down to whole slices.
	Scaled Handover = "scaled"
)

// unequalPaces is the ratio of two teams' mean net times from which Literal gets a warning.
const unequalPaces = 1.5

// TakeOver returns the work on component c once a team is assigned to it. The last team that
// was is from, or Idle if none has been.
func (p *Params) TakeOver(c int, work Work, from, to int) Work {
	if from == to || from == Idle || work.Progress == Complete {
		return work
	}
	if p.Handover == Scaled {
		means := p.parts[c].MeanTimes
		scaled := float64(work.Progress) * means[to] / means[from]
		work.Progress = int(min(math.Floor(scaled+negligible), Complete-1))
	}
	work.Rework += p.HandoverTime
	return work
}

// warnOfLiteralHandover names the component on which the teams' paces differ most, if that is much.
func (p *Params) warnOfLiteralHandover(report *input.Report) {
	if p.Handover == Scaled || len(p.Teams) < 2 || len(p.parts) == 0 {
		return
	}
	ratio := func(part Part) float64 { return slices.Max(part.MeanTimes) / slices.Min(part.MeanTimes) }
	worst := 0
	for c, part := range p.parts {
		if ratio(part) > ratio(p.parts[worst]) {
			worst = c
		}
	}
	if ratio(p.parts[worst]) < unequalPaces {
		return
	}
	means := p.parts[worst].MeanTimes
	slow, quick := slices.Index(means, slices.Max(means)), slices.Index(means, slices.Min(means))
	report.Warnf("handover", `%s needs %.1f slices for %s and %s needs %.1f, but under "literal" a slice of either `+
		`counts the same once it is handed over, which flatters policies that reassign; set handover = "scaled"`,
		p.Teams[slow].Name, means[slow], p.Components[worst].Name,
		p.Teams[quick].Name, means[quick])
}
