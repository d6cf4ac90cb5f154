package allocation

import "github.com/plansim/plansim/processes/input"

const (
	// maxCompounding bounds k3 N, the exponent of the faults' growth.
	maxCompounding = 100
	// smallest keeps every product and quotient of the parameters within float64.
	smallest = 1e-30
)

// Check reports what is wrong between the parameters. Each must already be within the
// range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	for _, k := range []struct {
		key   string
		value float64
	}{
		{"build_time", p.BuildTime}, {"build_time_growth", p.BuildTimeGrowth},
		{"faults_per_module", p.FaultsPerModule}, {"fault_propagation", p.FaultPropagation},
		{"interface_faults", p.InterfaceFaults}, {"debug_rate", p.DebugRate}, {"work_noise", p.WorkNoise},
	} {
		if k.value > 0 && k.value < smallest {
			report.Errorf(k.key, "is %v, too small to compute with; the least value above 0 is %v", k.value, smallest)
		}
	}
	initial := p.Initial()
	if initial.Built >= float64(p.Modules) {
		report.Errorf("initial_modules", "is %.0f, which leaves nothing to build; modules counts them too, "+
			"so raise it from %d", initial.Built, p.Modules)
		return
	}
	if initial.Faults > 0 && initial.Built == 0 {
		report.Errorf("initial_faults", "needs initial_modules, the size of the code that has these faults; "+
			"the time to find a fault grows with that size, and would be 0")
	}
	toBuild := p.Modules - int(initial.Built)
	switch shortest := p.ShortestDuration(); {
	case p.Duration < shortest*(1-Rounding):
		report.Errorf("duration", "is %v, too short to build %d modules even with no debugging; "+
			"the shortest feasible duration is %.12g", p.Duration, toBuild, shortest)
	case p.Duration > p.LongestDuration():
		report.Errorf("duration", "is %v, over a million times the %.12g that building takes, which is the limit; "+
			"give duration and build_time in the same unit", p.Duration, shortest)
	}
	if exponent := p.FaultPropagation * float64(toBuild); exponent >= maxCompounding {
		report.Errorf("fault_propagation", "the fault count explodes: left alone, a fault multiplies by "+
			"e^(fault_propagation × modules) = e^%.4g; bring that product below %d, and below about 10 "+
			"for a policy that debugs little while it builds", exponent, maxCompounding)
	}
}
