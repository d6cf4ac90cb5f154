package spec

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// A point of a series is one time of one series of one policy.
const (
	maxTimes         = 100_000       // of a series
	maxSeriesPoints  = 2_000_000     // in the results
	maxHeldSamples   = 50_000_000    // kept for one scenario's quantiles
	maxStoredSamples = 2_000_000_000 // of all replications
	maxLogged        = 100_000       // replications of all scenarios and policies in events.csv

	previewReplications = 100
)

// recordTable is [record].
type recordTable struct {
	Series       []string `key:"series,single,optional" doc:"the series to sample, or true for all that the model has; by default its main one"`
	Every        float64  `key:"every,optional" above:"0" doc:"the time between samples; by default a round step that gives about 100"`
	Until        float64  `key:"until,optional" above:"0" doc:"the time of the last sample; by default one by which most replications are over"`
	Replications int      `key:"replications,optional" min:"1" max:"1000000000" doc:"how many of the first are sampled; by default all"`
	Events       int      `key:"events,optional" min:"0" doc:"how many of the first replications are logged in events.csv"`
}

// A recordRequest is [record] as it was read. The zero one stands for none.
type recordRequest struct {
	recordTable
	table    *tree.Node
	sampled  bool // it asks for series
	wantsAll bool // it asks for all that the model has
}

// LoggedReplications is how many of the first replications of each policy have their events logged.
func (s *Spec) LoggedReplications() int { return s.record.Events }

// RecordsSeries reports whether the file asks for series.
func (s *Spec) RecordsSeries() bool { return s.record.sampled }

// HasEvents reports whether the model logs any.
func (s *Spec) HasEvents() bool { return len(s.model.Info().Events) > 0 }

// readRecord needs the grid and the length.
func (l *loader) readRecord() {
	table, request := l.top.Record, &l.spec.record
	if table == nil {
		return
	}
	request.table, request.sampled = table, table.Get("events") == nil || len(table.Fields) > 1
	if series := table.Get("series"); series != nil && series.Kind == tree.Bool {
		request.sampled, request.wantsAll = series.Bool, series.Bool
		table = table.Without("series")
	} else if series != nil && series.Kind == tree.List && len(series.Items) == 0 {
		request.sampled = false
	}
	if !bind.Fill(l.spec.binder, table, "record", &request.recordTable, "series") || l.spec.Count() == 0 {
		request.sampled = false
		return
	}
	if request.Every > request.Until && request.Until > 0 {
		l.refuse(table.Get("every").Origin, "record.every", "is %v, which is past record.until, %v; lower it",
			request.Every, request.Until)
	}
	if request.Events == 0 {
		return
	}
	origin := table.Get("events").Origin
	runs := l.spec.Count() * l.spec.PolicyCount()
	switch {
	case !l.spec.HasEvents():
		l.refuse(origin, "record.events", "model %q logs no events; remove this key", l.spec.Model)
	case request.Events > maxLogged/runs:
		l.refuse(origin, "record.events", "is %d for each of %d scenarios × policies; the limit is %d "+
			"logged replications in all, so lower it to %d", request.Events, runs, maxLogged, maxLogged/runs)
	}
}

// chooseRecording returns what to sample of a point that the model has bound, or nil for nothing.
func (s *Spec) chooseRecording(point *Point, found *findings) *runner.Recording {
	request := &s.record
	if !request.sampled {
		isRefused := request.table != nil && request.table.Get("series") != nil
		if isRefused || !point.Runnable.Illustrated || len(point.Series) == 0 {
			return nil
		}
		return &runner.Recording{
			Series: mainSeries(point.Series), TimeUnit: point.TimeUnit, Replications: previewReplications,
			Preview: true,
		}
	}
	if point.Runnable.Metrics == nil { // the parameters are bad, which has been told
		return nil
	}
	refuse := func(key, format string, args ...any) {
		fault := bind.Fault{Origin: request.table.Nearest(key).Origin, Key: "record." + key}
		fault.Message = fmt.Sprintf(format, args...)
		if !s.lenient {
			found.errors.AddIn(fault, point.Index, point.Name)
		}
	}
	if len(point.Series) == 0 {
		refuse("series", "model %q has no series; remove [record], or keep only its events", s.Model)
		return nil
	}
	recording := &runner.Recording{
		Series: request.choose(point.Series, refuse), TimeUnit: point.TimeUnit,
		Every: request.Every, Until: request.Until, Replications: cmp.Or(request.Replications, math.MaxInt32),
	}
	recording.Place = placeOf(request.table.Nearest("every").Origin, s.File)
	s.checkRecordingSize(recording, refuse)
	return recording
}

type refuseFunc func(key, format string, args ...any)

func mainSeries(all []result.Series) []result.Series {
	return all[max(0, slices.IndexFunc(all, func(s result.Series) bool { return s.Main })):][:1]
}

func (r *recordRequest) choose(all []result.Series, refuse refuseFunc) (chosen []result.Series) {
	if r.wantsAll {
		return all
	} else if r.Series == nil {
		return mainSeries(all)
	}
	names := result.SeriesNames(all)
	for _, name := range r.Series {
		if i := slices.Index(names, name); i < 0 {
			refuse("series", "there is no series %.40q; %s", name, spelling.Suggest(name, names))
		} else if !slices.Contains(chosen, all[i]) {
			chosen = append(chosen, all[i])
		}
	}
	return chosen
}

// checkRecordingSize holds the times of a series within the tightest limit, and notes that in the recording.
func (s *Spec) checkRecordingSize(r *runner.Recording, refuse refuseFunc) {
	const fewer = "record fewer series, or lower record.replications"
	perTime := max(1, len(r.Series)*s.PolicyCount())
	held := min(r.Replications, s.Length.Most(), stats.ExactQuantiles)
	stored := min(r.Replications, s.Length.Least())
	times := float64(runner.MostUsualTimes)
	switch {
	case r.Every > 0 && r.Until > 0:
		times = runner.Steps(r.Every, r.Until) + 1
	case r.Every > 0:
		times = 2 // the rest is known once the policies are solved
	}
	r.MostTimes = maxTimes
	for _, limit := range []struct {
		most, perTime float64
		what, cure    string
	}{
		{maxTimes, 1, "times in a series", "lower record.until"},
		{maxSeriesPoints, float64(perTime) * float64(s.Count()), "points (times × series × policies × scenarios)",
			"record fewer series or scenarios"},
		{maxHeldSamples, float64(perTime) * float64(held),
			"samples to hold (times × series × policies × up to 4096 replications)", fewer},
		{maxStoredSamples, float64(perTime) * float64(s.Count()) * float64(stored), "samples in all", fewer},
	} {
		r.MostTimes = min(r.MostTimes, int(limit.most/limit.perTime))
		if times*limit.perTime > limit.most {
			refuse("every", "gives up to %.6g %s, and the limit is %.0f; raise record.every, or %s",
				times*limit.perTime, limit.what, limit.most, limit.cure)
			return
		}
	}
}

// describeRecord gives editors the keys of [record].
func describeRecord(d jsonschema.Definitions, top *jsonschema.Place, info ModelInfo) {
	record := bind.PlaceOf[recordTable](d, info.Name+".record")
	series := record.At("series").Value
	series.Type = append(series.Type, jsonschema.Boolean)
	if len(info.Series) > 0 {
		// Editors offer the names, but the parameters may make others.
		text := jsonschema.Types{jsonschema.String}
		choices := []*jsonschema.Schema{{Type: text, Enum: result.SeriesNames(info.Series)}, {Type: text}}
		series.Items = &jsonschema.Schema{AnyOf: choices}
	}
	top.At("record").Set(record.Value)
}
