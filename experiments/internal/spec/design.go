package spec

import (
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/sensitivity"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/design"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

const (
	maxDesignPoints = 1_000_000  // of all scenarios
	maxDesignMeans  = 20_000_000 // points × policies × metrics of one scenario, which stay in memory
	maxGroupValues  = 50_000_000 // of all replications of a group, likewise
)

// designTable is [design].
type designTable struct {
	Method       string         `key:"method,optional" oneof:"latin-hypercube,morris,sobol" doc:"how the points are drawn"`
	Points       int            `key:"points,optional" min:"2" max:"1000000" doc:"the size of the sample; for morris the trajectories, and for sobol the base sample"`
	File         input.DataFile `key:"file,optional" doc:"your own points, with a column for each dotted path; in place of method, points and vary"`
	Replications int            `key:"replications,optional" min:"1" max:"1000000" doc:"of each policy at each point; by default the file's"`
	Vary         *tree.Node     `key:"vary" default:"{}" doc:"for each dotted path, a distribution or a list of values"`
}

// A Design is what [design] asks for.
type Design struct {
	Method design.Method
	// Groups is the size of the sample.
	Groups, Replications int
	Factors              []Factor
}

// Points is the number in each scenario.
func (d *Design) Points() int { return d.Groups * d.Method.GroupSize(len(d.Factors)) }

// Values returns a point of the design, given as shares, as a table by path.
func (d *Design) Values(shares []float64) *tree.Node {
	values := &tree.Node{Kind: tree.Table, Fields: make([]tree.Field, len(shares))}
	for i, f := range d.Factors {
		values.Fields[i] = tree.Field{Key: f.Path, Value: f.Value(shares[i])}
	}
	return values
}

// A Factor is a key that a design varies.
type Factor struct {
	Path string

	listed       []*tree.Node // equally likely; nil for a distribution
	labels       []string     // of the distinct listed values, unless all are numbers
	distribution random.Distribution
	whole        bool
	origin       tree.Origin
}

// Value returns the value at a share, above 0 and below 1, of the factor's distribution.
func (f Factor) Value(share float64) *tree.Node {
	if f.listed != nil {
		return f.listed[int(share*float64(len(f.listed)))]
	}
	value := f.distribution.Quantile(share)
	if f.whole {
		return tree.NewInteger(int64(min(max(math.Round(value), -largestWhole), largestWhole)), f.origin)
	}
	return &tree.Node{Kind: tree.Real, Number: value, Origin: f.origin}
}

// At is Value for the analysis.
func (f Factor) At(share float64) (number float64, label string) {
	value := f.Value(share)
	if f.labels == nil {
		return value.Number, ""
	}
	label = SweptLabel(value)
	return float64(slices.Index(f.labels, label)), label
}

func listedFactor(path string, values []*tree.Node) Factor {
	f := Factor{Path: path, listed: values, origin: values[0].Origin}
	if !slices.ContainsFunc(values, func(n *tree.Node) bool { return !n.IsNumber() }) {
		return f
	}
	seen := map[string]bool{}
	for _, value := range values {
		if label := SweptLabel(value); !seen[label] {
			seen[label] = true
			f.labels = append(f.labels, label)
		}
	}
	return f
}

// readDesign must come before the points are made, since a factor gives its median to a scenario that lacks its key.
func (l *loader) readDesign() *Design {
	table, given := l.top.Design, l.root.Get("design")
	if table == nil || table.Vary == nil || l.errors.Len() > 0 {
		return nil
	}
	d := &Design{Method: design.Method(table.Method), Groups: table.Points, Replications: table.Replications}
	if d.Replications == 0 {
		d.Replications = l.top.Replications
	}
	switch {
	case table.File != nil && len(given.Without("file", "replications").Fields) > 0:
		l.refuse(given.Origin, "design", "takes either file, or method, points and vary; remove one or the other")
	case table.File != nil:
		d.Method, d.Factors = design.Given, l.readGivenFactors(table.File, given.Get("file"))
		if len(d.Factors) > 0 {
			d.Groups = len(d.Factors[0].listed)
		}
	case table.Method == "" || table.Points == 0:
		l.refuse(given.Origin, "design", `needs a method and a number of points, as in method = "latin-hypercube" `+
			"and points = 200, or a file of your own points")
	default:
		d.Factors = l.readDrawnFactors(table.Vary)
	}
	if count := len(d.Factors); l.errors.Len() == 0 && (count == 0 || count > sensitivity.MaxFactors) {
		l.refuse(given.Origin, "design",
			`has %d factors; give from 1 to %d, as in vary.KEY = { dist = "uniform", min = 5, max = 15 }`,
			count, sensitivity.MaxFactors)
	}
	var paths []string
	for i := range d.Factors {
		f := &d.Factors[i]
		l.checkFree("design.vary."+f.Path, f.Path, f.origin, paths)
		paths = append(paths, f.Path)
		l.settleFactor(f)
	}
	return d
}

func (l *loader) readDrawnFactors(vary *tree.Node) (factors []Factor) {
	for _, field := range flattenUntil(vary, "", hasPlainValue) {
		key, given := "design.vary."+field.Key, field.Value
		switch {
		case given.Kind == tree.List && len(given.Items) >= 1 && len(given.Items) <= maxListed:
			factors = append(factors, listedFactor(field.Key, given.Items))
		case given.Get("dist") == nil:
			l.refuse(given.Origin, key, `must be a distribution such as { dist = "uniform", min = 5, max = 15 }, `+
				"or a list of 1 to %d values, not %.40s", maxListed, given)
		default:
			if distribution := bind.Distribution(l.spec.binder, given, key); distribution != nil {
				factors = append(factors, Factor{Path: field.Key, distribution: distribution, origin: given.Origin})
			}
		}
	}
	return factors
}

// settleFactor checks that the key can take the factor's values, and gives its median to the scenarios that lack it.
func (l *loader) settleFactor(f *Factor) {
	key := "design.vary." + f.Path
	if f.distribution != nil {
		f.whole = l.takesWhole(f.Path)
	}
	// The outermost whole numbers must be as likely as the others.
	if uniform, ok := f.distribution.(random.Uniform); ok && f.whole && math.Ceil(uniform.Min) <= uniform.Max {
		const inside = 0.5 - 1e-9
		f.distribution = random.Uniform{Min: math.Ceil(uniform.Min) - inside, Max: math.Floor(uniform.Max) + inside}
	}
	median := f.Value(0.5)
	if l.top.Design.File != nil {
		key = "design.file: column " + f.Path
	}
	if len(f.listed) > 0 && l.top.Design.File == nil {
		for _, value := range f.listed {
			l.checkValue(key, f.Path, value)
		}
	} else {
		l.checkValue(key, f.Path, median)
	}
	for i := range l.spec.grid.scenarios {
		scenario := &l.spec.grid.scenarios[i]
		if l.errors.Len() == 0 && scenario.get(f.Path) == nil && l.isRequired(*scenario, f.Path) {
			_ = scenario.setValue(f.Path, median) // a scenario that has no place for it refuses its points
		}
	}
}

// checkDesignSize needs the metrics, and so comes after the points are made.
func (l *loader) checkDesignSize() {
	s := l.spec
	if s.Design == nil || l.errors.Len() > 0 {
		return
	}
	d, origin := s.Design, l.root.Get("design").Origin
	width := s.PolicyCount() * len(slices.MaxFunc(s.MetricNames.Lists,
		func(a, b []string) int { return len(a) - len(b) }))
	switch points := float64(d.Points()); {
	case points*float64(s.Count()) > maxDesignPoints:
		l.refuse(origin, "design", "makes %.0f points in all scenarios, and the limit is %d; lower design.points",
			points*float64(s.Count()), maxDesignPoints)
	case points*float64(width) > maxDesignMeans:
		l.refuse(origin, "design",
			"makes %.0f points with %d metrics of all policies, and the limit on their product is %d; "+
				"lower design.points, or compare fewer policies", points, width, maxDesignMeans)
	case points/float64(d.Groups)*float64(width)*float64(d.Replications) > maxGroupValues:
		l.refuse(origin, "design", "has %d replications at a point, which make more than %d values in a group; "+
			"set a lower design.replications, and raise design.points", d.Replications, maxGroupValues)
	case d.Replications == 1 && d.Method != design.LatinHypercube && d.Method != design.Given:
		l.warnings.Add(bind.Fault{Origin: origin, Key: "design", Message: "with 1 replication at a point, the " +
			"simulation's noise cannot be told from the factors' effects; give 2 or more, " +
			"unless the model has no noise"})
	}
}
