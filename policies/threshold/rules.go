package threshold

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/coordination"
)

// A band holds the values, of faults or of hours, at which a rule coordinates: those
// that have reached from but not until.
type band struct{ from, until float64 }

func atLeast(from float64) band { return band{from, never} }

func whether(coordinate bool) band {
	if coordinate {
		return atLeast(0)
	}
	return atLeast(never)
}

func (b band) holds(value float64) bool {
	return numeric.Reached(value, b.from) && !numeric.Reached(value, b.until)
}

// Thresholds coordinates when the faults have reached the release's own threshold.
// On a project with more modules than it was solved for, it starts over.
type Thresholds struct {
	// Faults are the thresholds F_1 … F_M. With ByTime they only summarise it, at
	// each release's expected time.
	Faults []Limit `json:"thresholds"`
	// Ceilings are fault counts from which it pays to wait for a cheaper fix_cost.
	// They are nil if it never does.
	Ceilings []Limit `json:"ceilings,omitempty"`
	// Probabilities are the chances of coordinating at each release.
	Probabilities []float64 `json:"probabilities"`
	// ByTime has a curve for each release if the pace depends on elapsed time.
	ByTime []Curve `json:"by_time,omitempty"`
}

// A Curve gives one release's threshold by elapsed hours of development. It runs
// straight between its points and level outside them. A time listed twice is a jump.
type Curve struct {
	Elapsed  []float64 `json:"elapsed"`
	Faults   []Limit   `json:"thresholds"`
	Ceilings []Limit   `json:"ceilings,omitempty"`
}

// Coordinate implements coordination.Policy.
func (r *Thresholds) Coordinate(s coordination.Status) bool {
	return r.band(s.Release, s.Elapsed).holds(s.Faults)
}

// At returns the faults from which the rule coordinates at a status's release and elapsed time,
// or +Inf if it never does. It leaves out the Ceilings.
func (r *Thresholds) At(s coordination.Status) float64 {
	return r.band(s.Release, s.Elapsed).from
}

func (r *Thresholds) band(release int, elapsed float64) band {
	i := (release - 1) % len(r.Faults)
	if r.ByTime == nil {
		return bandAt(r.Faults, r.Ceilings, i)
	}
	c := &r.ByTime[i]
	next := sort.Search(len(c.Elapsed), func(j int) bool { return !numeric.Reached(elapsed, c.Elapsed[j]) })
	before := bandAt(c.Faults, c.Ceilings, max(next-1, 0))
	if next == 0 || next == len(c.Elapsed) {
		return before
	}
	part := max(0, elapsed-c.Elapsed[next-1]) / (c.Elapsed[next] - c.Elapsed[next-1])
	return before.towards(bandAt(c.Faults, c.Ceilings, next), part)
}

func bandAt(faults, ceilings []Limit, i int) band {
	if ceilings == nil {
		return atLeast(float64(faults[i]))
	}
	return band{float64(faults[i]), float64(ceilings[i])}
}

// towards goes a part of the way to another band. An edge that is infinite in either stays put.
func (b band) towards(other band, part float64) band {
	blend := func(x, y float64) float64 {
		if x == never || y == never {
			return x
		}
		return x + part*(y-x)
	}
	return band{blend(b.from, other.from), blend(b.until, other.until)}
}

func (r *Thresholds) String() string {
	first, middle := float64(r.Faults[0]), float64(r.Faults[(len(r.Faults)-1)/2])
	switch {
	case r.idle(len(r.Faults)):
		return "Do not coordinate"
	case r.idle(len(r.Faults) - 1):
		return "Do not coordinate before the last release"
	case first == never || middle == never:
		return "Wait for the releases at which faults are cheap to fix"
	case middle == 0:
		return "coordinate at every release"
	case rounded(first) == rounded(middle):
		return fmt.Sprintf("coordinate at about %s", counted(first, "fault"))
	}
	return fmt.Sprintf("coordinate at about %s at first, %s by mid-project", counted(first, "fault"), rounded(middle))
}

// idle reports whether the rule all but never coordinates in its first releases.
func (r *Thresholds) idle(releases int) bool {
	return len(r.Probabilities) > 0 && floats.Sum(r.Probabilities[:releases]) < 1e-4
}

// Schedule coordinates at releases that are chosen in advance.
// On a project with more than Modules modules, it starts over.
type Schedule struct {
	Releases []int `json:"releases"` // ascending
	Modules  int   `json:"modules"`
}

// Coordinate implements coordination.Policy.
func (r *Schedule) Coordinate(s coordination.Status) bool {
	_, listed := slices.BinarySearch(r.Releases, (s.Release-1)%r.Modules+1)
	return listed
}

func (r *Schedule) String() string {
	switch n := len(r.Releases); n {
	case 0:
		return "Do not coordinate"
	case 1:
		return fmt.Sprintf("coordinate once, at release %d", r.Releases[0])
	case 2:
		return fmt.Sprintf("coordinate at releases %d and %d", r.Releases[0], r.Releases[1])
	case 3:
		return fmt.Sprintf("coordinate at releases %d, %d and %d", r.Releases[0], r.Releases[1], r.Releases[2])
	default:
		return fmt.Sprintf("coordinate %d times, at releases %d, %d, ... %d",
			n, r.Releases[0], r.Releases[1], r.Releases[n-1])
	}
}

// FaultLimit coordinates whenever the faults have reached one threshold.
type FaultLimit struct {
	Faults        Limit     `json:"threshold"`
	Probabilities []float64 `json:"probabilities"`
}

// Coordinate implements coordination.Policy.
func (r *FaultLimit) Coordinate(s coordination.Status) bool {
	return numeric.Reached(s.Faults, float64(r.Faults))
}

func (r *FaultLimit) String() string {
	return describeLimit(r.Faults, "coordinate at %s", "fault")
}

// Period coordinates at the first release at which Hours of development have passed
// since the last coordination.
type Period struct {
	Hours         Limit     `json:"hours"`
	Probabilities []float64 `json:"probabilities"`
}

// Coordinate implements coordination.Policy.
func (r *Period) Coordinate(s coordination.Status) bool {
	return numeric.Reached(s.Since, float64(r.Hours))
}

func (r *Period) String() string {
	return describeLimit(r.Hours, "coordinate at the first release after %s of development", "hour")
}

// Cadence coordinates at every release whose number is a multiple of Releases.
type Cadence struct {
	Releases int `json:"releases"`
}

// Coordinate implements coordination.Policy.
func (r *Cadence) Coordinate(s coordination.Status) bool {
	return s.Release%r.Releases == 0
}

func (r *Cadence) String() string {
	if r.Releases == 1 {
		return "coordinate at every release"
	}
	return fmt.Sprintf("coordinate every %d releases", r.Releases)
}

func describeLimit(limit Limit, format, unit string) string {
	switch float64(limit) {
	case 0:
		return "coordinate at every release"
	case never:
		return "coordinate only if the last release requires it"
	}
	return fmt.Sprintf(format, counted(float64(limit), unit))
}

func counted(x float64, unit string) string {
	if rounded(x) != "1" {
		unit += "s"
	}
	return rounded(x) + " " + unit
}

// rounded keeps three digits, or all the whole ones of an everyday number.
func rounded(x float64) string {
	if x >= 100 && x < 1e7 {
		return strconv.Itoa(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
