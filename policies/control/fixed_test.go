package control

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"
)

func TestSurvivalMatchesClosedForms(t *testing.T) {
	plain := func(a, b float64) float64 { integral, _ := survival(a, b, math.Inf(1)); return integral }
	rapid.Check(t, func(t *rapid.T) {
		a, b, large := between(t, "a", 0.001, 100), between(t, "b", 0.001, 50), between(t, "large", 0.1, 1e20)
		gamma := mathext.GammaIncReg(b+1, a) * math.Gamma(b+1)
		near(t, "A.35", plain(a, b), math.Exp(a)*math.Pow(a, -b-1)*gamma, 1e-10)
		near(t, "a = 0", plain(0, large), 1/(large+1), 1e-12)
		near(t, "a < 0, b = 0", plain(-large, 0), -math.Expm1(-large)/large, 1e-12)
		near(t, "a < 0, b = 1", plain(-large, 1), (large+math.Expm1(-large))/(large*large), 1e-12)
		_, weighted := survival(a, b, math.Inf(1))
		near(t, "one more factor", weighted, plain(a, b+1), 1e-12)
	})
}

func TestAFixedShareFollowsTheEquationsAndLosesToTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		for _, share := range []*float64{nil, new(1.0), new((1 + p.ShortestDuration()/p.Duration) / 2)} {
			s := fixed(p, share)
			faults := s.faults.Value
			near(t, "m(T)", faults, faultsOnTime(t, p, s.Rule, 1, nil), 1e-7)
			if best := fewestFaults(*p); faults < best*(1-1e-12) || s.unfinished.Value != 0 || s.Warnings != nil {
				t.Fatalf("%+v, %v; the optimum is %v", s.Predictions, s.Warnings, best)
			}
		}
	})
}

func TestTooLowAShareBuildsASmallerProject(t *testing.T) {
	p, smaller := example(), example()
	smaller.Modules = 60
	s := fixed(p, new(smaller.ShortestDuration()/p.Duration))
	near(t, "unfinished", s.unfinished.Value, 60, 1e-12)
	near(t, "faults", s.faults.Value, fixed(smaller, nil).faults.Value, 1e-12)
	if len(s.Warnings) != 1 {
		t.Errorf("warnings: %v", s.Warnings)
	}
}
