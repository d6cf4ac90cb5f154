package slurm

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const recordFile, recordFormat = "jobs.json", 1

// A record lists the jobs that were sent for a folder.
type record struct {
	Format       int    `json:"format"`
	Dir          string `json:"dir"`
	Shards       int    `json:"shards"`
	Replications int    `json:"replications"`
	Cluster      string `json:"cluster,omitempty"`
	Jobs         []Job  `json:"jobs"`

	// completing are jobs that Slurm is clearing up after. It does so for one that is requeued too, and
	// squeue does not tell which, so they count as queued.
	completing []string
}

// stillQueued returns the last record, less the jobs and tasks that have ended. In doubt it has
// none: a shard that is sent twice wastes time, but does no harm.
func (s *Submission) stillQueued(ctx context.Context) (last record, err error) {
	text, _ := os.ReadFile(s.path(recordFile)) // no text is no record
	if err := json.Unmarshal(text, &last); last.Format > recordFormat {
		return record{}, refusal(s.path(recordFile),
			"has format %d, but this plansim reads only up to %d; install a newer one", last.Format, recordFormat)
	} else if err != nil || len(last.Jobs) == 0 || s.isCopyOf(last.Dir) {
		return record{}, ctx.Err()
	}
	listing, err := call(ctx, "squeue",
		onCluster(last.Cluster, "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()),
			"--format=%F %K %T")...)
	if err != nil && ctx.Err() == nil {
		s.Warn(fmt.Sprintf("cannot tell whether jobs %s are still queued, and taking it that they are not: %v",
			strings.Join(ids(last.Jobs), ", "), err))
	}
	tasks := map[string][]string{} // by job
	for line := range strings.Lines(listing) {
		if fields := strings.Fields(line); len(fields) == 3 {
			id := fields[0]
			tasks[id] = append(tasks[id], fields[1])
			if fields[2] == "COMPLETING" && slices.Contains(ids(last.Jobs), id) &&
				!slices.Contains(last.completing, id) {
				last.completing = append(last.completing, id)
			}
		}
	}
	last.Jobs = slices.DeleteFunc(last.Jobs, func(job Job) bool { return tasks[job.ID] == nil })
	for i, job := range last.Jobs {
		last.Jobs[i].Shards = slices.DeleteFunc(job.Shards,
			func(shard int) bool { return !slices.Contains(tasks[job.ID], strconv.Itoa(shard-job.Offset)) })
	}
	return last, ctx.Err()
}

// isCopyOf reports whether dir is another folder. The jobs of that one are not ours to await or cancel.
func (s *Submission) isCopyOf(dir string) bool {
	theirs, err := os.Stat(dir)
	ours, ownError := os.Stat(s.Dir)
	return err == nil && ownError == nil && !os.SameFile(theirs, ours)
}

// limits are the highest index in a job array, its most tasks, and the most jobs and tasks in the queue.
type limits struct{ index, tasks, jobs int }

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`\bmax_array_tasks=(\d+)`)
	maxJobCount   = regexp.MustCompile(`(?m)^MaxJobCount\s*=\s*(\d+)`)
)

// arrayLimits are the tightest of any cluster that may get the jobs.
func (s *Submission) arrayLimits(ctx context.Context) limits {
	most := limits{math.MaxInt, math.MaxInt, math.MaxInt}
	for _, cluster := range s.clusters() {
		config, _ := call(ctx, "scontrol", onCluster(cluster, "show", "config")...) // else the defaults must do
		setting := func(pattern *regexp.Regexp, otherwise int) int {
			if match := pattern.FindStringSubmatch(config); match != nil {
				otherwise, _ = strconv.Atoi(match[1]) // too many digits give the largest number
			}
			return otherwise
		}
		size := setting(maxArraySize, 1001)
		most.index, most.tasks = min(most.index, size-1), min(most.tasks, setting(maxArrayTasks, size))
		most.jobs = min(most.jobs, setting(maxJobCount, math.MaxInt))
	}
	return most
}

func onCluster(cluster string, arguments ...string) []string {
	if cluster == "" {
		return arguments
	}
	return append([]string{"--clusters=" + cluster}, arguments...)
}

// These variables would make every job an array, make sbatch wait, or hide jobs from squeue and scancel.
var unwanted = regexp.MustCompile(`^(SBATCH_ARRAY_INX=|SBATCH_WAIT=|SQUEUE_|SCANCEL_)`)

// call runs one of Slurm's commands, and returns its output.
func call(ctx context.Context, name string, arguments ...string) (string, error) {
	return callAndRelay(ctx, func(string) {}, name, arguments...)
}

// callAndRelay also passes on what the command says. It does so at once if the command is retrying,
// as sbatch does for two minutes when the queue is full.
func callAndRelay(ctx context.Context, relay func(line string), name string, arguments ...string) (string, error) {
	stderr := messages{relay: relay}
	command := exec.CommandContext(ctx, name, arguments...)
	command.Env = slices.DeleteFunc(os.Environ(), unwanted.MatchString)
	command.Stderr, command.WaitDelay = &stderr, time.Second
	output, err := command.Output()
	said := strings.TrimSpace(stderr.held + stderr.unfinished)
	switch {
	case err != nil && said != "":
		return "", fmt.Errorf("%s failed:\n%s", name, said)
	case err != nil:
		return "", fmt.Errorf("%s failed: %w", name, err)
	}
	for line := range strings.Lines(said) {
		relay(strings.TrimSpace(line))
	}
	return string(output), nil
}

// messages holds a command's lines, but for those about retrying.
type messages struct {
	relay            func(line string)
	held, unfinished string
}

func (m *messages) Write(p []byte) (int, error) {
	text := m.unfinished + string(p)
	m.unfinished = ""
	for line := range strings.Lines(text) {
		switch {
		case !strings.HasSuffix(line, "\n"):
			m.unfinished = line
		case strings.Contains(line, "retrying"):
			m.relay(strings.TrimSpace(line))
		default:
			m.held += line
		}
	}
	return len(p), nil
}

// GrantedCPUs returns how many CPUs Slurm has given this task, or 0 outside a job. Unless a
// cluster confines its jobs, they see all those of the node.
func GrantedCPUs() int {
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if cpus, err := strconv.Atoi(os.Getenv(name)); err == nil && cpus > 0 {
			return cpus
		}
	}
	return 0
}
