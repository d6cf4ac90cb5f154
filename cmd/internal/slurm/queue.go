package slurm

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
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
}

// stillQueued returns the last record, less the jobs and tasks that have ended. In doubt it has
// none: a shard that is sent twice wastes time, but does no harm.
func (s *Submission) stillQueued(ctx context.Context) (last record, err error) {
	text, _ := os.ReadFile(s.path(recordFile)) // no text is no record
	if err := json.Unmarshal(text, &last); last.Format > recordFormat {
		return record{}, refusal(s.path(recordFile), "has format %d, but this plansim reads only up to %d; install a newer one", last.Format, recordFormat)
	} else if err != nil || len(last.Jobs) == 0 || s.isCopyOf(last.Dir) {
		return record{}, ctx.Err()
	}
	listing, err := call(ctx, "squeue", onCluster(last.Cluster, "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()), "--format=%F %K %T")...)
	if err != nil && ctx.Err() == nil {
		s.Warn(fmt.Sprintf("cannot tell whether jobs %s are still queued, and taking it that they are not: %v", strings.Join(ids(last.Jobs), ", "), err))
	}
	tasks := map[string][]string{} // by job
	for line := range strings.Lines(listing) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[2] != "COMPLETING" {
			tasks[fields[0]] = append(tasks[fields[0]], fields[1])
		}
	}
	last.Jobs = slices.DeleteFunc(last.Jobs, func(job Job) bool { return tasks[job.ID] == nil })
	for i, job := range last.Jobs {
		last.Jobs[i].Shards = slices.DeleteFunc(job.Shards, func(shard int) bool { return !slices.Contains(tasks[job.ID], strconv.Itoa(shard-job.Offset)) })
	}
	return last, ctx.Err()
}

// isCopyOf reports whether dir is another folder. The jobs of that one are not ours to await or cancel.
func (s *Submission) isCopyOf(dir string) bool {
	theirs, err := os.Stat(dir)
	ours, ownError := os.Stat(s.Dir)
	return err == nil && ownError == nil && !os.SameFile(theirs, ours)
}

// limits are the highest index in a job array, and the most tasks.
type limits struct{ index, tasks int }

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`\bmax_array_tasks=(\d+)`)
)

func (s *Submission) arrayLimits(ctx context.Context) limits {
	cluster := s.cluster
	for _, option := range s.Options {
		if name, ok := strings.CutPrefix(option, "--clusters="); ok && !strings.Contains(name, ",") {
			cluster = cmp.Or(s.cluster, name)
		}
	}
	config, _ := call(ctx, "scontrol", onCluster(cluster, "show", "config")...) // else Slurm's default will have to do
	setting := func(pattern *regexp.Regexp, otherwise int) int {
		if match := pattern.FindStringSubmatch(config); match != nil {
			otherwise, _ = strconv.Atoi(match[1]) // too many digits give the largest number
		}
		return otherwise
	}
	size := setting(maxArraySize, 1001)
	return limits{index: size - 1, tasks: setting(maxArrayTasks, size)}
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
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, name, arguments...)
	command.Env, command.Stderr, command.WaitDelay = slices.DeleteFunc(os.Environ(), unwanted.MatchString), &stderr, time.Second
	output, err := command.Output()
	if said := strings.TrimSpace(stderr.String()); err != nil && said != "" {
		return "", fmt.Errorf("%s failed:\n%s", name, said)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w", name, err)
	}
	return string(output), nil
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
