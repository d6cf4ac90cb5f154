package workdir

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/runner"
)

// maxEventRows bounds events.csv, at some gigabytes.
const maxEventRows = 100_000_000

// An EventLog writes the rows of events.csv.
type EventLog struct {
	out    io.Writer
	prefix []byte
	row    []byte
	rows   int
	err    error
}

// NewEventLog writes the header.
func NewEventLog(out io.Writer) *EventLog {
	_, err := io.WriteString(out, "scenario,policy,replication,time,case,activity,event,resource,value\n")
	return &EventLog{out: out, err: err}
}

// Begin says which replication the next records are of.
func (l *EventLog) Begin(scenario, policy string, replication int) {
	l.prefix = append(csvLine(scenario, policy, strconv.Itoa(replication)), ',')
}

// Add writes a record that a model has logged.
func (l *EventLog) Add(r engine.Record) {
	if l.err != nil {
		return
	}
	row := append(appendNumber(append(l.row[:0], l.prefix...), r.Time), ',')
	for _, text := range [...]string{r.Case, r.Activity, string(r.Event), r.Resource} {
		row = append(appendText(row, text), ',')
	}
	if r.HasValue {
		row = appendNumber(row, r.Value)
	}
	row = append(row, '\n')
	l.row = row
	l.rows++
	_, l.err = l.out.Write(l.row)
}

// Err returns the first failure to write.
func (l *EventLog) Err() error { return l.err }

// appendText is csvLine for one cell, and quick for the usual one that needs no quotes.
func appendText(out []byte, text string) []byte {
	if text != "" && (text[0] < '0' || text[0] > 'z' || text[0] == '=' || text[0] == '@' || text[0] == '\\' ||
		strings.ContainsAny(text, ",\"\r\n")) {
		return append(out, csvLine(text)...)
	}
	return append(out, text...)
}

// LogEvents has the output write events.csv, if the experiment asks for it. The outcomes must then be fit to
// simulate: their first replications are run again, which needs no memory and nothing in the journal.
func (o *Output) LogEvents(r *runner.Runner) {
	if o.folder.spec.LoggedReplications() > 0 {
		o.logRunner = r
	}
}

func (o *Output) beginEvents() error {
	if o.logRunner == nil {
		return nil
	}
	file, err := o.create(layout.Events)
	if err == nil {
		o.events = NewEventLog(file)
	}
	return err
}

// writeEvents adds the waiting outcomes to events.csv.
func (o *Output) writeEvents(ctx context.Context) error {
	if o.events == nil {
		return nil
	}
	sim := engine.New()
	defer sim.Close()
	for _, outcome := range o.waiting {
		for policy := range outcome.Policies {
			last := min(o.folder.spec.LoggedReplications(), cmp.Or(outcome.EliminatedAt[policy], outcome.Replications))
			for number := 1; number <= last; number++ {
				if err := o.logReplication(ctx, sim, outcome, policy, number); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (o *Output) logReplication(ctx context.Context, sim *engine.Simulation, outcome *runner.Outcome,
	policy, number int) error {
	log, s := o.events, o.folder.spec
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// Judging by the first replication spares writing gigabytes only to refuse them.
	most := maxEventRows
	if log.rows == 0 && number == 1 {
		logged := float64(min(s.LoggedReplications(), outcome.Replications)) * float64(s.Count()*s.PolicyCount())
		most = int(math.Ceil(maxEventRows / logged))
	}
	sim.Reset()
	sim.SetLog(func(r engine.Record) {
		log.Add(r)
		if log.rows > most || log.err != nil {
			stop()
		}
	})
	log.Begin(outcome.Name, outcome.Policies[policy].Name, number)
	_, err := o.logRunner.Replicate(ctx, sim, outcome.SolvedPoint, policy, outcome.Skip+number)
	if log.rows > most {
		message := fmt.Sprintf("would make more than %d rows of %s, which is the limit; lower it and run "+
			"the same command, which keeps the work that is done", maxEventRows, layout.Events)
		return &fault.InputError{Faults: []fault.Fault{{Place: s.File, Key: "record.events", Message: message}}}
	}
	return cmp.Or(storing(log.err), err)
}
