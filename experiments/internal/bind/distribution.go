package bind

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// distributionKeys are the keys of all families, with their ranges.
type distributionKeys struct {
	Dist     string       `key:"dist,optional" doc:"the family"`
	Truncate *float64     `key:"truncate" doc:"conditions the distribution on being at most this"`
	Value    float64      `key:"value,optional" doc:"of a constant"`
	Rate     float64      `key:"rate,optional" above:"0" doc:"of an exponential: 1 / mean"`
	Mean     float64      `key:"mean,optional" above:"0" doc:"of an exponential, or with cv of a gamma or lognormal"`
	CV       float64      `key:"cv,optional" min:"0" max:"1000" doc:"standard deviation / mean"`
	Shape    float64      `key:"shape,optional" above:"0" doc:"of a gamma or weibull, with scale"`
	Scale    float64      `key:"scale,optional" above:"0" doc:"of a gamma or weibull, with shape"`
	MeanLog  float64      `key:"meanlog,optional" min:"-70" max:"70" doc:"the mean of a lognormal's logarithm"`
	SDLog    float64      `key:"sdlog,optional" min:"0" max:"15" doc:"the standard deviation of a lognormal's logarithm"`
	Min      float64      `key:"min,optional" doc:"of a uniform, triangular or pert"`
	Mode     float64      `key:"mode,optional" doc:"of a triangular or pert"`
	Max      float64      `key:"max,optional" doc:"of a uniform, triangular or pert"`
	Values   []float64    `key:"values,optional" doc:"of an empirical, each drawn with equal chance"`
	File     string       `key:"file,optional" doc:"a data file with an empirical's values"`
	Column   string       `key:"column,optional" doc:"of that file"`
	Sheet    string       `key:"sheet,optional" doc:"of that file, if it is a workbook"`
	Decimal  string       `key:"decimal,optional" oneof:"point,comma" doc:"that file's decimal mark"`
	Parts    []*tree.Node `key:"parts,optional" doc:"of a mixture: distributions, each with a weight"`
}

// partKeys are those that a part of a mixture has beside its distribution's.
type partKeys struct {
	Weight float64 `key:"weight" min:"0" doc:"its chance, in proportion to the other parts'"`
}

const mostParts = 100

// A form is one way to give a distribution of some family.
type form struct {
	family string
	keys   []string
	build  func(k *distributionKeys) random.Distribution // nil for those that can fail
}

var forms = []form{
	{"constant", []string{"value"}, func(k *distributionKeys) random.Distribution {
		return random.Constant{Value: k.Value}
	}},
	{"exponential", []string{"rate"}, func(k *distributionKeys) random.Distribution {
		return random.Exponential{Rate: k.Rate}
	}},
	{"exponential", []string{"mean"}, func(k *distributionKeys) random.Distribution {
		return random.Exponential{Rate: 1 / k.Mean}
	}},
	{"gamma", []string{"mean", "cv"}, func(k *distributionKeys) random.Distribution {
		return random.GammaWithMean(k.Mean, k.CV)
	}},
	{"gamma", []string{"shape", "scale"}, func(k *distributionKeys) random.Distribution {
		return random.Gamma{Shape: k.Shape, Scale: k.Scale}
	}},
	{"lognormal", []string{"mean", "cv"}, func(k *distributionKeys) random.Distribution {
		return random.LognormalWithMean(k.Mean, k.CV)
	}},
	{"lognormal", []string{"meanlog", "sdlog"}, func(k *distributionKeys) random.Distribution {
		if k.SDLog == 0 {
			return random.Constant{Value: math.Exp(k.MeanLog)}
		}
		return random.Lognormal{MeanLog: k.MeanLog, SDLog: k.SDLog}
	}},
	{"weibull", []string{"shape", "scale"}, func(k *distributionKeys) random.Distribution {
		return random.Weibull{Shape: k.Shape, Scale: k.Scale}
	}},
	{"uniform", []string{"min", "max"}, func(k *distributionKeys) random.Distribution {
		return random.Uniform{Min: k.Min, Max: k.Max}
	}},
	{"triangular", []string{"min", "mode", "max"}, func(k *distributionKeys) random.Distribution {
		return random.Triangular{Min: k.Min, Mode: k.Mode, Max: k.Max}
	}},
	{"pert", []string{"min", "mode", "max"}, func(k *distributionKeys) random.Distribution {
		return random.PERT{Min: k.Min, Mode: k.Mode, Max: k.Max}
	}},
	{"empirical", []string{"values"}, nil},
	{"empirical", []string{"file", "column"}, nil},
	{"mixture", []string{"parts"}, nil},
}

// mostBuilt bounds the distributions that are remembered, since a sweep into one makes a new one at each point.
const mostBuilt = 1 << 14

// distribution returns the distribution that a value gives, or nil if it is bad. The table
// may also have the keys named in others.
func (b *Binder) distribution(n *tree.Node, path string, f *field, others []string) random.Distribution {
	if n.IsNumber() {
		var constant random.Constant
		b.fillScalar(n, path, f, reflect.ValueOf(&constant.Value).Elem())
		return constant
	}
	if n.Kind != tree.Table {
		b.refuse(n, path, `must be a number or a table such as { dist = "exponential", mean = 5 }, not %s`,
			n.Describe())
		return nil
	}
	d := b.built[n]
	if d == nil {
		d = b.build(n, path, f, others)
		if d == nil {
			return nil
		}
		if b.built == nil || len(b.built) > mostBuilt {
			b.built = map[*tree.Node]random.Distribution{}
		}
		b.built[n] = d
	}
	// A continuous distribution never takes the end of its range, so that end may touch an open bound.
	low, high := d.Quantile(0), d.Quantile(1)
	if low < f.low || high > f.high || (!f.allows(low) && d.CDF(low) > 0) {
		b.refuse(n, path, "takes values from %v to %v, but each must be a number%s", low, high, f.bounds())
	}
	return d
}

func (b *Binder) build(n *tree.Node, path string, f *field, others []string) random.Distribution {
	chosen, allowed := b.chooseForm(n, path, others)
	var keys distributionKeys
	own := n.Filter(func(key string) bool { return slices.Contains(allowed, key) })
	if !Fill(b, own, path, &keys) || chosen == nil {
		return nil
	}
	var d random.Distribution
	switch {
	case keys.Min > keys.Max:
		b.refuse(n, path, "min (%v) must not exceed max (%v)", keys.Min, keys.Max)
	case slices.Contains(chosen.keys, "mode") && (keys.Mode < keys.Min || keys.Mode > keys.Max):
		b.refuse(n.Get("mode"), tree.Join(path, "mode"),
			"must lie between min (%v) and max (%v), not at %v", keys.Min, keys.Max, keys.Mode)
	case chosen.family == "mixture":
		d = b.mixture(n.Get("parts"), tree.Join(path, "parts"), f)
	case chosen.family == "empirical":
		d = b.empirical(n, path, f, &keys)
	default:
		d = chosen.build(&keys)
	}
	if d != nil && keys.Truncate != nil {
		var err error
		d, err = random.Truncate(d, *keys.Truncate)
		if err != nil {
			b.refuse(n.Get("truncate"), tree.Join(path, "truncate"), "%v", err)
			return nil
		}
	}
	if d != nil && !(math.Abs(d.Mean()) <= largest) {
		b.refuse(n, path, "has a mean of %.3g; the limit on any number is ±%g", d.Mean(), largest)
		return nil
	}
	return d
}

// mixture takes a list of tables.
func (b *Binder) mixture(list *tree.Node, path string, f *field) random.Distribution {
	if len(list.Items) > mostParts {
		b.refuse(list, path, "has %d parts; the limit is %d, so use an empirical distribution", len(list.Items),
			mostParts)
		return nil
	}
	before := b.unusable
	var parts []random.Part
	for i, item := range list.Items {
		path := tree.Join(path, list.Label(i))
		if dist := item.Get("dist"); dist != nil && dist.Text == "mixture" {
			b.refuse(dist, path, "is itself a mixture; list its parts here, with their weights multiplied by its own")
			continue
		}
		var keys partKeys
		Fill(b, item.Filter(func(key string) bool { return key == "weight" }), path, &keys)
		d := b.distribution(item, path, f, []string{"weight"})
		parts = append(parts, random.Part{Weight: keys.Weight, Distribution: d})
	}
	if b.unusable > before {
		return nil
	}
	d, err := random.NewMixture(parts...)
	if err != nil {
		b.refuse(list, path, "%v", err)
	}
	return d
}

// chooseForm returns the form that a table has, or nil, and the keys that its family allows.
func (b *Binder) chooseForm(n *tree.Node, path string, others []string) (chosen *form, allowed []string) {
	family := b.family(n, path)
	if family == "" {
		return nil, nil
	}
	var ways, given []string
	for _, form := range forms {
		if form.family == family {
			allowed, ways = append(allowed, form.keys...), append(ways, strings.Join(form.keys, " and "))
		}
	}
	for _, key := range allowed {
		if n.Get(key) != nil {
			given = append(given, key)
		}
	}
	allowed = append(allowed, "dist", "truncate")
	if slices.Contains(given, "file") {
		allowed = append(allowed, "sheet", "decimal")
	}
	misspelt := b.rejectUnknown(n, path, slices.Concat(allowed, others))
	for i, form := range forms {
		if form.family == family && slices.Equal(form.keys, given) {
			return &forms[i], allowed
		}
	}
	if len(misspelt) > 0 {
		b.unusable++
		return nil, allowed
	}
	has, culprit := "", n
	if len(given) > 0 {
		has = fmt.Sprintf("; it has %s", strings.Join(given, " and "))
		culprit = n.Fields[len(n.Fields)-1].Value // a flag or a sweep adds its key last
	}
	b.refuse(culprit, path, "%s takes %s%s", family, strings.Join(ways, ", or else "), has)
	return nil, allowed
}

// family returns the table's dist if that is known, and else "".
func (b *Binder) family(n *tree.Node, path string) string {
	var families []string
	for _, form := range forms {
		families = append(families, form.family)
	}
	families = slices.Compact(families)
	switch dist := n.Get("dist"); {
	case dist == nil:
		b.refuse(n, path, "has no dist; give %s. To change one key of a distribution from a scenario or assumes, "+
			"quote its path, as in %q", spelling.Choices(families), tree.Join(path, "mean"))
	case !slices.Contains(families, dist.Text):
		b.refuse(dist, tree.Join(path, "dist"), "cannot be %s; %s", dist.Describe(),
			spelling.Suggest(dist.Text, families))
	default:
		return dist.Text
	}
	return ""
}

// Distribution reads a distribution of any range that stands alone. It returns nil if that is bad.
func Distribution(b *Binder, n *tree.Node, path string) random.Distribution {
	return b.distribution(n, path, &field{low: math.Inf(-1), high: math.Inf(1)}, nil)
}
