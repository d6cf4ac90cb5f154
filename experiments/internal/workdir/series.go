package workdir

import (
	"encoding/json"
	"maps"
	"path"
	"slices"
	"strconv"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
)

// beginSeries starts series.csv, if the experiment asks for series.
func (o *Output) beginSeries() (err error) {
	if !o.folder.spec.RecordsSeries() {
		return nil
	}
	o.series, err = o.create(layout.Series)
	if err != nil {
		return err
	}
	_, err = o.series.WriteString("scenario,policy,series,time,n,mean,se,q5,q50,q95,analytic,basis\n")
	return err
}

// writeSeries adds the waiting outcomes to series.csv, and keeps their previews.
func (o *Output) writeSeries() error {
	var rows []byte
	for _, outcome := range o.waiting {
		o.previews.Add(&outcome.Result)
		for _, policy := range outcome.Result.Policies {
			for _, name := range slices.Sorted(maps.Keys(policy.Series)) {
				rows = appendSeries(rows[:0], csvLine(outcome.Name, policy.Name, name), policy.Series[name])
				if _, err := o.series.Write(rows); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func appendSeries(out, prefix []byte, s result.TimeSeries) []byte {
	for i, time := range s.Time {
		out = append(append(out, prefix...), ',')
		out = append(appendNumber(out, time), ',')
		out = append(strconv.AppendInt(out, int64(s.N), 10), ',')
		for _, list := range [][]float64{s.Mean, s.SE, s.Q5, s.Q50, s.Q95, s.Analytic} {
			if list != nil {
				out = appendNumber(out, list[i])
			}
			out = append(out, ',')
		}
		out = append(append(out, s.Basis...), '\n')
	}
	return out
}

// writePreviews keeps the previews, so that the report can be drawn again.
func (o *Output) writePreviews() error {
	if o.previews.Series == nil {
		return nil
	}
	file, err := o.create(path.Join(layout.Work, layout.Previews))
	if err != nil {
		return err
	}
	o.previews.Format = layout.Format
	return json.NewEncoder(file).Encode(o.previews)
}

// recordedFiles lists the files that the experiment's [record] adds.
func (f *Folder) recordedFiles() (names []string) {
	if f.spec.RecordsSeries() {
		names = append(names, layout.Series)
	}
	if f.spec.LoggedReplications() > 0 {
		names = append(names, layout.Events)
	}
	return names
}
