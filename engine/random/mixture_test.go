package random

import (
	"math"
	"testing"
)

func TestAMixtureAgainstClosedForms(t *testing.T) {
	d := must(NewMixture(Part{3, Exponential{1}}, Part{0, Lognormal{0, 1}}, Part{1, Exponential{0.25}}))
	checkClose(t, "mean", d.Mean(), 1.75, 1e-15)
	checkClose(t, "variance", d.Variance(), 0.75*2+0.25*32-1.75*1.75, 1e-15)
	checkClose(t, "CDF", d.CDF(2), 1-0.75*math.Exp(-2)-0.25*math.Exp(-0.5), 1e-15)
	checkClose(t, "moment", ExpMoment(d, 0.2), 0.75/0.8+0.25/0.2, 1e-14)
	checkClose(t, "small moment", ExpMoment(d, -1e6), 0.75/(1+1e6)+0.25/(1+4e6), 1e-14)
	checkClose(t, "divergent moment", ExpMoment(d, 0.25), math.Inf(1), 0)
	kept := 0.75*partialMoment(Exponential{1}, 1, 3) + 0.25*partialMoment(Exponential{0.25}, 1, 3)
	checkClose(t, "truncated mean", must(Truncate(d, 3)).Mean(), kept/d.CDF(3), 1e-10)
}

func TestAMixturesQuantilesCrossItsGaps(t *testing.T) {
	d := must(NewMixture(Part{1, Constant{0}}, Part{1, Uniform{2, 4}}, Part{2, Constant{9}}))
	for p, want := range map[float64]float64{0: 0, 0.25: 0, 0.375: 3, 0.5: 4, 0.51: 9, 1: 9} {
		checkClose(t, "quantile", d.Quantile(p), want, 1e-15)
	}
	if cut := must(Truncate(d, 1)); cut != (Constant{0}) {
		t.Errorf("cut to its first part, it is %v", cut)
	}
}

func TestBadMixturesAreRefused(t *testing.T) {
	one := Constant{1}
	for _, parts := range [][]Part{nil, {{0, one}}, {{-1, one}, {2, one}}, {{math.NaN(), one}}, {{1, nil}}} {
		if d, err := NewMixture(parts...); err == nil {
			t.Errorf("%v gives %v", parts, d)
		}
	}
}

func TestHasAtoms(t *testing.T) {
	mixed := must(NewMixture(Part{1, Exponential{1}}, Part{1, Constant{5}}))
	for d, want := range map[Distribution]bool{
		Constant{1}: true, Uniform{2, 2}: true, must(NewEmpirical([]float64{1, 2})): true, Scale(mixed, 2): true,
		foreign{Exponential{1}}: true, PERT{0, 1, 2}: false, must(Truncate(mixed, 4)): false,
		must(NewMixture(Part{1, Gamma{2, 1}}, Part{1, Weibull{2, 1}})): false,
	} {
		if HasAtoms(d) != want {
			t.Errorf("HasAtoms(%v) is not %v", d, want)
		}
	}
}
