package fitting

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/analytics/fit"
)

// A designText is a [design] table that varies the keys of one distribution.
type designText struct {
	strings.Builder
	path string
}

func (j *job) newDesign(distribution string) *designText {
	d := &designText{path: j.DesignPath}
	fmt.Fprintf(d, "# The standard errors of the fit. Give %s this value, and add the table to the file:\n# %s\n",
		d.path, distribution)
	fmt.Fprint(d, "[design]\nmethod = \"latin-hypercube\"\npoints = 200\nreplications = 20\n")
	return d
}

// vary adds a key whose logarithm has a normal error.
func (d *designText) vary(key string, estimate, logError float64) {
	fmt.Fprintf(d, "vary.%q = { dist = \"lognormal\", meanlog = %s, sdlog = %.3g }\n",
		d.path+"."+key, pasted(math.Log(estimate)), logError)
}

// designOfFit uses the keys of each family whose estimates are nearest to independent, as a design's factors are.
func (j *job) designOfFit(d *durations) error {
	best := slices.IndexFunc(d.fits, canBePasted)
	if best < 0 {
		return errors.New("no fit is within the limits of an experiment file; leave out --design")
	}
	f := d.fits[best]
	e, ok := f.StandardErrors(d.Sample)
	if !ok || max(e.Size, e.Spread) > 1 {
		return errors.New("the data are too few to give standard errors; leave out --design")
	}
	if !d.found.Fits[best].passes() {
		j.warn(fmt.Sprintf("the test rejects the %s, and its standard errors do not allow for that", f.Family))
	}
	if math.Abs(e.Correlation) > 0.5 {
		j.warn(fmt.Sprintf("the two estimates have a correlation of %.2f, which the design leaves out", e.Correlation))
	}
	j.Design = j.varyFit(f, e).String()
	return nil
}

func (j *job) varyFit(f fit.Fit, e fit.Errors) *designText {
	first := f.Parameters[0].Value
	design := j.newDesign(f.TOML())
	switch f.Family {
	case "exponential":
		design.vary("rate", first, e.Size)
	case "gamma":
		mean, cv := f.Distribution.Mean(), 1/math.Sqrt(first)
		design = j.newDesign(fmt.Sprintf(`{ dist = "gamma", mean = %s, cv = %s }`, pasted(mean), pasted(cv)))
		design.vary("mean", mean, e.Size)
		design.vary("cv", cv, e.Spread)
	case "weibull":
		design.vary("shape", first, e.Spread)
		design.vary("scale", f.Parameters[1].Value, e.Size)
	default:
		// A symmetric PERT distribution stands in for the normal one. Its ends are √7 standard deviations out.
		reach := math.Sqrt(7) * e.Size
		fmt.Fprintf(design, "vary.%q = { dist = \"pert\", min = %s, mode = %s, max = %s }\n",
			design.path+".meanlog", pasted(first-reach), pasted(first), pasted(first+reach))
		design.vary("sdlog", f.Parameters[1].Value, e.Spread)
	}
	return design
}

// designOfRate allows for bursts and for a trend, which both make the rate less sure.
func (j *job) designOfRate(found arrivalsJSON) {
	design := j.newDesign(found.TOML)
	design.vary("rate", found.Rate, math.Sqrt(max(1, found.Burstiness.Dispersion)/float64(found.N)))
	j.Design = design.String()
}
