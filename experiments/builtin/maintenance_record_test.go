package builtin_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/experiments"
)

func runRecorded(t *testing.T, text, out string) *experiments.Results {
	t.Helper()
	e, err := experiments.LoadText("study.toml", text)
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{Out: out})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestAnInfiniteServerQueueFillsAsTheoryHasIt(t *testing.T) {
	const rate, meanStay = 2.0, 5.0
	for _, stage := range []string{"teams = 1000, effort", "delay"} {
		results := runRecorded(t, `model = "maintenance"
			replications = 2000
			record = { series = "in_system", every = 2, until = 30 }
			[parameters]
			requests = 120
			arrivals = { dist = "exponential", rate = 2 }
			stage = [{ `+stage+` = { dist = "exponential", mean = 5 } }]`, "")
		series := results.Scenarios[0].Policies[0].OverTime()["in_system"]
		if len(series.Time) != 16 {
			t.Fatalf("the times are %v", series.Time)
		}
		for i, time := range series.Time {
			want := rate * meanStay * (1 - math.Exp(-time/meanStay))
			if se := math.Sqrt(want / 2000); math.Abs(series.Mean[i]-want) > 4.5*se { // the count is Poisson
				t.Errorf("%s: at %v the mean is %v, want %v ± %v", stage, time, series.Mean[i], want, se)
			}
		}
	}
}

const loggedDesk = `model = "maintenance"
replications = 3
record.events = 3
[parameters]
requests = 300
backlog = 4
warmup = 30
deadline = 400
target = 20
demand = [{ hours = 12, rate = 0.4 }, { hours = 12, rate = 1.2 }]
repeat = true
class = [{ name = "urgent", share = 0.3, target = 6 }, { name = "routine", share = 0.7, patience = 15 }]
[[parameters.pool]]
name = "crew"
team_size = 2
wage = 30
discipline = "preemptive"
shifts = [{ from = 8, to = 18, teams = 2 }, { from = 16, to = 2 }]
[[parameters.stage]]
name = "look"
pool = "crew"
capacity = 9
effort = { dist = "exponential", mean = 1 }
next = { fix = 0.8 }
[[parameters.stage]]
name = "fix"
pool = "crew"
effort = { dist = "gamma", mean = 2.5, cv = 0.7 }
next = { test = 1 }
[[parameters.stage]]
name = "test"
wage = 20
capacity = 2
when_full = "block"
effort = { dist = "exponential", mean = 0.8 }
next = { away = 0.3 }
[[parameters.stage]]
name = "away"
delay = { dist = "exponential", mean = 4 }
next = { fix = 0.3 }
`

// rowsOf reads a CSV file by its header.
func rowsOf(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // it is only read
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func numberIn(cell string) float64 {
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// A deskLog works out the metrics of loggedDesk from one replication's events.
type deskLog struct {
	now, from, to float64 // time averages run from the end of the warm-up to the last arrival
	tickets       map[string]*ticket
	onDuty        map[string]float64   // teams, by resource
	sums          map[string]float64   // by metric
	values        map[string][]float64 // by metric, to be averaged
}

type ticket struct {
	counted       bool
	class         string
	state, stage  string
	arrival, wait float64
	visitWait     float64
}

func (l *deskLog) add(metric string, value float64) {
	l.values[metric] = append(l.values[metric], value)
}

func (l *deskLog) pass(until float64) {
	hours, measured := until-l.now, max(min(until, l.to)-max(l.now, l.from), 0)
	l.sums["staff_time"] += hours * (2*l.onDuty["crew"] + l.onDuty["test"])
	l.sums["staff_cost"] += hours * (2*30*l.onDuty["crew"] + 20*l.onDuty["test"])
	for resource, teams := range l.onDuty {
		l.sums[resource+" paid"] += measured * teams
	}
	for _, t := range l.tickets {
		l.sums["in_system"] += measured / (l.to - l.from)
		switch t.state {
		case "queue", "pause":
			t.wait, t.visitWait = t.wait+hours, t.visitWait+hours
			l.sums[t.stage+".queue_length"] += measured / (l.to - l.from)
		case "start", "resume":
			l.sums[t.stage+" busy"] += measured
		case "block":
			if t.counted {
				l.sums[t.stage+" blocked"] += hours
			}
		}
	}
	l.now = until
}

func (l *deskLog) follow(row map[string]string) {
	l.pass(numberIn(row["time"]))
	name, event, value := row["case"], row["event"], numberIn(row["value"])
	if name == "" {
		l.onDuty[row["resource"]] = value
		return
	}
	if event == "arrival" {
		class := []string{"urgent", "routine"}[int(value)-1]
		l.tickets[name] = &ticket{counted: numberIn(name) > 4+30, class: class, arrival: l.now}
	}
	t := l.tickets[name]
	t.state, t.stage = event, row["activity"]
	if slices.Contains([]string{"departure", "loss", "give-up"}, event) {
		delete(l.tickets, name)
	}
	if !t.counted {
		return
	}
	switch event {
	case "finish":
		l.add(t.stage+".wait", t.visitWait)
		t.visitWait = 0
	case "departure":
		response, target := l.now-t.arrival, map[string]float64{"urgent": 6, "routine": 20}[t.class]
		for _, prefix := range []string{"", t.class + "."} {
			l.add(prefix+"response", response)
			l.add(prefix+"wait", t.wait)
			l.add(prefix+"within_target", oneIf(response <= target))
		}
	case "loss":
		l.sums["lost"]++
	case "give-up":
		l.sums["gave_up"] += 1.0 / (300 - 30)
	}
}

func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}

func (l *deskLog) metrics() map[string]float64 {
	metrics := l.sums
	for metric, values := range l.values {
		metrics[metric] = stat.Mean(values, nil)
	}
	metrics["finish_time"], metrics["on_time"] = l.now, oneIf(l.now <= 400)
	for stage, resource := range map[string]string{"look": "crew", "fix": "crew", "test": "test", "away": ""} {
		metrics[stage+".utilisation"] = l.sums[stage+" busy"] / l.sums[resource+" paid"]
		metrics[stage+".blocked"] = l.sums[stage+" blocked"] / float64(len(l.values[stage+".wait"]))
	}
	metrics["crew.utilisation"] = metrics["look.utilisation"] + metrics["fix.utilisation"]
	responses := slices.Sorted(slices.Values(l.values["response"]))
	for _, percent := range []int{50, 85, 95} {
		metrics["response_p"+strconv.Itoa(percent)] = stat.Quantile(float64(percent)/100, stat.Empirical, responses,
			nil)
	}
	return metrics
}

func TestEveryMetricOfMaintenanceFollowsFromTheEvents(t *testing.T) {
	out := t.TempDir()
	results := runRecorded(t, loggedDesk, out)
	events := rowsOf(t, filepath.Join(out, "events.csv"))
	replications := rowsOf(t, filepath.Join(out, "replications.csv"))
	metrics := results.Scenarios[0].Policies[0].Metrics
	if len(replications) != 3 || *metrics["lost"].Mean**metrics["gave_up"].Mean**metrics["fix.blocked"].Mean == 0 {
		t.Fatalf("%d replications, or nobody is lost, gives up or is blocked", len(replications))
	}
	for _, replication := range replications {
		rows := slices.DeleteFunc(slices.Clone(events), func(row map[string]string) bool {
			return row["replication"] != replication["replication"]
		})
		arrival := func(request string) float64 {
			first := slices.IndexFunc(rows, func(row map[string]string) bool { return row["case"] == request })
			return numberIn(rows[first]["time"])
		}
		l := &deskLog{
			from: arrival("35"), to: arrival("304"), tickets: map[string]*ticket{},
			onDuty: map[string]float64{}, sums: map[string]float64{}, values: map[string][]float64{},
		}
		for _, row := range rows {
			l.follow(row)
		}
		computed := l.metrics()
		for metric := range metrics {
			got, want := computed[metric], numberIn(replication[metric])
			if !scalar.EqualWithinAbsOrRel(got, want, 1e-10, 1e-10) {
				t.Errorf("replication %s: the events give a %s of %v, not %v", replication["replication"], metric, got,
					want)
			}
		}
	}
}
