package network

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/internal/datafile"
	_ "github.com/plansim/plansim/internal/seeded"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.3g", what, got, want, tolerance)
	}
}

func save(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "log.csv")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// calibrated also checks that the experiment loads.
func calibrated(t *testing.T, path string, options Options) *Network {
	t.Helper()
	h, err := history.Read(t.Context(), path, datafile.Options{}, history.Columns{})
	must(t, err)
	n, err := Fit(t.Context(), h.Log, options)
	must(t, err)
	_, err = experiments.LoadText("network.toml", n.Experiment(path, h.Notes))
	must(t, err)
	return n
}

func (n *Network) stage(t *testing.T, name string) *stage {
	t.Helper()
	i := slices.IndexFunc(n.stages, func(s *stage) bool { return s.name == name })
	if i < 0 {
		t.Fatalf("there is no stage %q in:\n%s", name, n.parameters())
	}
	return n.stages[i]
}

// The tolerances of a mean and of a share are four standard errors.
func (n *Network) hasMean(t *testing.T, name string, mean, cv float64) {
	t.Helper()
	s := n.stage(t, name)
	near(t, "the mean at "+name, s.time.Mean, mean, 4*cv*mean/math.Sqrt(float64(len(s.visits))))
}

func (n *Network) hasRoute(t *testing.T, from, to string, share float64) {
	t.Helper()
	moves := n.routes.next[n.stage(t, from).place]
	total := floats.Sum(moves)
	near(t, from+" to "+to, moves[n.stage(t, to).place]/total, share, 4*math.Sqrt(share*(1-share)/total))
}

const ownNetwork = `
model = "maintenance"
replications = 2
record.events = 2

[parameters]
requests = 1500
arrivals = { dist = "exponential", mean = 10 }
pool = [{ name = "crew", teams = 1, discipline = "preemptive" }]
class = [
  { name = "bug", share = 0.75 },
  { name = "feature", share = 0.25, effort.triage = { dist = "exponential", mean = 5 } },
]

[[parameters.stage]]
name = "triage"
pool = "crew"
effort = { dist = "exponential", mean = 1 }
next = { fix = 0.8 }

[[parameters.stage]]
name = "fix"
team_size = 2
shifts = [{ from = 9, to = 17, teams = 3, days = ["mon", "tue", "wed", "thu", "fri"] }]
effort = { dist = "gamma", mean = 8, cv = 0.5 }
next = { review = 1 }

[[parameters.stage]]
name = "review"
pool = "crew"
effort = { dist = "exponential", mean = 4 }
next = { fix = 0.2, customer = 0.5 }

[[parameters.stage]]
name = "customer"
delay = { dist = "lognormal", mean = 24, cv = 1 }
next = { accept = 1 }

[[parameters.stage]]
name = "accept"
teams = 2
discipline = "sharing"
effort = { dist = "exponential", mean = 20 }
`

func TestANetworksOwnEventsGiveItBack(t *testing.T) {
	experiment, err := experiments.LoadText("own.toml", ownNetwork)
	must(t, err)
	out := t.TempDir()
	_, err = experiment.Run(t.Context(), experiments.Options{Out: out})
	must(t, err)
	n := calibrated(t, filepath.Join(out, "events.csv"), Options{Design: true})

	if len(n.cases) != 3000 || n.open != 0 || len(n.stages) != 5 || len(n.pools) != 3 || len(n.classes) != 2 {
		t.Fatalf("%d cases, %d of them open, gave:\n%s", len(n.cases), n.open, n.parameters())
	}
	n.hasMean(t, "triage", 2, 1.6)
	n.hasMean(t, "fix", 8, 0.5)
	n.hasMean(t, "review", 4, 1)
	n.hasMean(t, "customer", 24, 1)
	n.hasMean(t, "accept", 20, 1)
	n.hasRoute(t, "triage", "fix", 0.8)
	n.hasRoute(t, "triage", "review", 0)
	n.hasRoute(t, "fix", "review", 1)
	n.hasRoute(t, "review", "fix", 0.2)
	n.hasRoute(t, "review", "customer", 0.5)
	near(t, "the gap", n.arrivals.gaps.Mean, 10, 4*10/math.Sqrt(3000))
	near(t, "a feature's triage", n.classes[1].times[n.stage(t, "triage")].Mean, 5, 4*5/math.Sqrt(750))
	near(t, "the simulated mean", n.check.simulated.mean, n.check.logged.mean, 0.1*n.check.logged.mean)
	for _, want := range []string{
		"name = \"crew\"\nteams = 1\ndiscipline = \"preemptive\"", "\ndelay = { dist = \"lognormal\"",
		"teams = 2\ndiscipline = \"sharing\"",
		`shifts = [{ from = 9, to = 17, teams = 3, days = ["mon", "tue", "wed", "thu", "fri"] }]` + "\nteam_size = 2",
	} {
		lines := slices.DeleteFunc(strings.SplitAfter(n.parameters(), "\n"), func(line string) bool {
			return strings.HasPrefix(line, "#")
		})
		if !strings.Contains(strings.Join(lines, ""), want) {
			t.Errorf("there is no %q in:\n%s", want, n.parameters())
		}
	}
}

var office = workingHours{9, 8, [7]bool{true, true, true, true, true}}

// officeLog is of two builders and a tester, who work from 9 to 5 on weekdays and take cases oldest first.
// Before the test, a case waits for a night's build: a mean of 30 hours that need nobody. No pause is logged.
func officeLog(withStarts bool) string {
	const count = 1500
	clock, draws := office.clock(0), random.NewSource(1, 0).Stream("office")
	var log strings.Builder
	log.WriteString(map[bool]string{
		true: "case,activity,resource,start,end\n", false: "case,activity,resource,x,end\n",
	}[withStarts])
	date := func(hours float64) string { return time.Unix(int64(3600*hours), 0).UTC().Format(time.DateTime) }
	work := func(id int, activity, person string, from, hours float64) (end float64) {
		start := clock.nextOnDuty(from)
		end = clock.calendar(clock.at(start) + hours)
		fmt.Fprintf(&log, "%d,%s,%s,%s,%s\n", id, activity, person, date(start), date(end))
		return end
	}
	type built struct {
		id    int
		ready float64
	}
	var builds []built
	var free [2]float64
	arrival := float64(stagelog.FirstMonday)
	for id := range count {
		arrival += 16 * draws.Exp()
		fmt.Fprintf(&log, "%d,Report,,%s,%[2]s\n", id, date(arrival))
		who := floats.MinIdx(free[:])
		free[who] = work(id, "Build", fmt.Sprint("builder ", who), max(arrival, free[who]), 5*draws.Exp())
		builds = append(builds, built{id, free[who] + 30*draws.Exp()})
	}
	slices.SortFunc(builds, func(a, b built) int { return int(3600 * (a.ready - b.ready)) })
	testerFree := 0.0
	for _, b := range builds {
		testerFree = work(b.id, "Test", "tester", max(b.ready, testerFree), draws.Exp())
	}
	return log.String()
}

func TestALogOfAnOfficeTellsWorkFromQueuesAndDelays(t *testing.T) {
	n := calibrated(t, save(t, officeLog(true)), Options{})
	build, test := n.stage(t, "Build"), n.stage(t, "Test")
	n.hasMean(t, "Build", 5, 1)
	n.hasMean(t, "Test", 1, 1)
	for want, p := range map[int]*pool{2: build.pool, 1: test.pool} {
		if p.teams != want || p.hours != office {
			t.Errorf("%q has %d people, %v", p.name, p.teams, p.hours)
		}
	}
	// The builders' queue is no delay. Of the other wait, only what ended before the tester's last break shows.
	if build.before.Mean > 0 || test.before.Mean < 15 || test.before.Mean > 35 || n.stage(t, "Report").pool != nil {
		t.Errorf("the delays are %v and %v", build.before, test.before)
	}
	near(t, "the simulated mean", n.check.simulated.mean, n.check.logged.mean, 0.15*n.check.logged.mean)
}

func TestADesignDrawsEachMeanFromItsStandardError(t *testing.T) {
	n := calibrated(t, save(t, officeLog(true)), Options{Design: true})
	text := n.Experiment("log.csv", nil)
	_, line, _ := strings.Cut(text, `vary."stage.Build.effort.mean" = `)
	var mean, cv float64
	_, err := fmt.Sscanf(line, `{ dist = "lognormal", mean = %g, cv = %g }`, &mean, &cv)
	must(t, err)
	// The mean of n exponential efforts has a relative error of 1/√n.
	near(t, "the mean", mean, n.stage(t, "Build").time.Mean, 0.02)
	near(t, "the error", cv*math.Sqrt(float64(len(n.cases))), 1, 0.15)

	experiment, err := experiments.LoadText("network.toml", text,
		experiments.Override{Path: "design.points", Value: "5"},
		experiments.Override{Path: "design.replications", Value: "1"},
		experiments.Override{Path: "replications", Value: "2"})
	must(t, err)
	results, err := experiment.Run(t.Context(), experiments.Options{})
	must(t, err)
	if d := results.Design; d.Refused > 0 || !slices.Contains(d.Factors, "stage.before Test.delay.mean") {
		t.Errorf("the design has the factors %q, and the refusals %v", d.Factors, d.Refusals)
	}
}

func TestWithoutStartsWorkBeginsWhenCaseAndPersonAreFree(t *testing.T) {
	n := calibrated(t, save(t, officeLog(false)), Options{})
	n.hasMean(t, "Build", 5, 1)
	near(t, "the simulated mean", n.check.simulated.mean, n.check.logged.mean, 0.25*n.check.logged.mean)
}

func TestDemandFollowsTheHoursAndDaysThatClearlyDiffer(t *testing.T) {
	rate := func(hour int) float64 {
		perHour := map[bool]float64{true: 6, false: 1}[hour%day >= 8 && hour%day < 18]
		return perHour * map[bool]float64{true: 1, false: 0.25}[hour < 5*day]
	}
	const weeks = 50
	var steady, changing weekCount
	draws, perWeek := random.NewSource(1, 0).Stream("demand"), 0.0
	for hour := range week {
		steady.hours[hour], changing.hours[hour] = draws.Poisson(weeks), draws.Poisson(weeks*rate(hour))
		perWeek += rate(hour)
	}
	if rates := steady.rates(1, weeks*week, 0); rates != nil {
		t.Errorf("a steady demand has the rates %v", rates)
	}
	rates := changing.rates(week/perWeek, weeks*week, 0)
	for hour := range week {
		near(t, fmt.Sprint("the rate in hour ", hour), rates[hour], rate(hour), 0.1*rate(hour))
	}
}

// Each pair of tickets is in progress for the same four days, so that one person gave each of them two.
func TestPeopleShareTheStagesOfWork(t *testing.T) {
	text := "ID,To Do,In Progress,Waiting for customer,Done\n"
	for i := range 20 {
		day := func(days int) string {
			return time.Date(2025, 1, 10*(i/2)+days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		}
		text += fmt.Sprintf("%d,%s,%s,%s,%s\n", i, day(1), day(2), day(6), day(7))
	}
	path := save(t, text)
	if n := calibrated(t, path, Options{}); n.pools != nil || n.stage(t, "In Progress").time.Mean != 96 {
		t.Errorf("without people:\n%s", n.parameters())
	}
	n := calibrated(t, path, Options{People: 1})
	if len(n.pools) != 1 || len(n.pools[0].stages) != 1 || n.pools[0].discipline != sharing {
		t.Errorf("with one person:\n%s", n.parameters())
	}
	near(t, "the effort", n.stage(t, "In Progress").time.Mean, 48, 1e-6)
}

// Whatever is read as a log gives an experiment that loads, or is refused for being thin.
func FuzzLogs(f *testing.F) {
	const cases = "1,a,x,1,2\n1,b.c,y,3,4\n2,a,x,2,3\n2,b.c,y,5,9\n3,a,x,4,5\n" +
		"3,a,,6,6\n4,7,y,5,6\n5,\"\"\"\",x,7,8\n6,a,x,9,"
	for _, header := range []string{
		"case,activity,resource,start,end", "case,activity,group,x,time", "key,status,author,created,time",
		"case,activity,lifecycle,type,time",
	} {
		f.Add(header+"\n"+cases, 0)
		f.Add(header+"\n"+cases, 2)
	}
	f.Add("scenario,policy,replication,time,case,activity,event,resource,value\n"+
		"a,b,1,1,1,s,start,s,1\na,b,1,2,1,s,finish,s,1\na,b,1,2,1,,departure,,\na,b,1,2,2,s,start,s,2\n"+
		"a,b,1,4,2,s,finish,s,2\na,b,1,4,2,,departure,,\na,b,1,5,3,s,finish,,1\na,b,1,5,3,,departure,,\n"+
		"a,b,2,1,1,s,queue,s,0\na,b,2,2,2,,arrival,,1\n", 0)
	f.Fuzz(func(t *testing.T, text string, people int) {
		if err := tryLog(t, text, min(max(people, 0), 100)); err != nil {
			t.Fatal(err)
		}
	})
}

func tryLog(t *testing.T, text string, people int) error {
	h, _ := history.Read(t.Context(), save(t, text), datafile.Options{}, history.Columns{})
	if h.Log == nil { // It was refused, or has no stages.
		return nil
	}
	n, err := Fit(t.Context(), h.Log, Options{People: people, Design: true})
	if err != nil && (strings.Contains(err.Error(), "it takes 5 cases") ||
		strings.Contains(err.Error(), "at one time")) {
		return nil
	} else if err != nil {
		return err
	}
	if _, err := experiments.LoadText("network.toml", n.Experiment("log", h.Notes)); err != nil {
		return fmt.Errorf("%w in:\n%s", err, n.parameters())
	}
	return nil
}

func TestAnyLogGivesAnExperimentThatLoads(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("simulates a hundred networks")
	}
	rapid.Check(t, func(r *rapid.T) {
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(r, "") }
		text := pick("case,activity,resource,type,lifecycle,start,end", "case,activity,group,type,lifecycle,x,time",
			"case,activity,resource,type,x,y,time", "key,status,author,type,x,y,time",
			"case,activity,x,type,y,start,end")
		scale := rapid.SampledFrom([]float64{1e-3, 1, 24, 1e4}).Draw(r, "scale")
		for range rapid.SampledFrom([]int{20, 60, 400}).Draw(r, "rows") {
			start, length := float64(rapid.IntRange(0, 100).Draw(r, "")), float64(rapid.IntRange(0, 9).Draw(r, ""))
			text += fmt.Sprintf("\n%d,%s,%s,%s,%s,%g,%g", rapid.IntRange(0, 80).Draw(r, ""),
				pick("a", "Done", "b.c", "7", "Ready", "Won't Do"), pick("x", "y", "", "a"), pick("bug", "a", ""),
				pick("complete", "start", "suspend", "resume", "schedule"), scale*start, scale*(start+length))
		}
		if err := tryLog(t, text, rapid.IntRange(0, 2).Draw(r, "people")); err != nil {
			r.Fatal(err)
		}
	})
}
