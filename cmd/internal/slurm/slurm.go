// Package slurm sends the work that a folder lacks to Slurm: a job that solves, job arrays of
// shards after it, and a job that merges after those.
package slurm

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
)

// A Request is an experiment to be run on the cluster.
type Request struct {
	Experiment *experiments.Experiment
	Dir        string // absolute
	Shards     int
	// AllowExternal passes that flag on to each job.
	AllowExternal bool
	// Options are for sbatch, and apply to all jobs.
	Options []string
	// Warn is told of what could not be found out, and of work that will go unused.
	Warn func(text string)
}

// A Step is what a job does.
type Step string

// The steps, in order.
const (
	solve    Step = "solve"
	simulate Step = "shards"
	merge    Step = "merge"
)

// A Job is one call of sbatch.
type Job struct {
	Step Step `json:"step"`
	// Shards are an array's. Each task does the shard that is Offset above its index.
	Shards []int `json:"shards,omitempty"`
	Offset int   `json:"offset,omitempty"`
	// ID is empty until the job is sent.
	ID string `json:"id"`
}

func (j Job) String() string {
	switch {
	case j.Step == solve:
		return "solve the policies"
	case j.Step == merge:
		return "merge, and draw the report"
	case len(j.Shards) == 1:
		return "simulate shard " + ranges(j.Shards, 0)
	}
	return "simulate shards " + ranges(j.Shards, 0)
}

// A Submission is what it takes to complete a request.
type Submission struct {
	Request
	// Queued are earlier jobs that are waiting or running, and New are those to send.
	Queued, New []Job
	obsolete    []Job
	backlog     *experiments.Backlog
	cluster     string // if sbatch named one
}

// Plan finds the jobs to send, from what the folder has and what is in the queue. It changes nothing.
func Plan(ctx context.Context, request Request) (*Submission, error) {
	s := &Submission{Request: request}
	// The queue comes first, so that a job which ends meanwhile is seen in one of the two.
	last, err := s.stillQueued(ctx)
	if err != nil {
		return nil, err
	}
	s.backlog, err = s.Experiment.Backlog(ctx, s.Shards, experiments.Options{
		Out: s.Dir, Notify: s.Warn, External: experiments.External{Allow: s.AllowExternal},
	})
	if err != nil {
		return nil, err
	}
	left := s.backlog
	if !left.Solve && len(left.Shards) == 0 && !left.Merge { // None of them can have been requeued with work to do.
		last.Jobs = slices.DeleteFunc(last.Jobs, func(job Job) bool { return slices.Contains(last.completing, job.ID) })
	} else if last.completing != nil {
		s.Warn(fmt.Sprintf("Slurm shows %s as COMPLETING, which means ending or being requeued, so it counts as "+
			"queued; "+
			"if it has failed, submit again once it has left the queue", "job "+strings.Join(last.completing, ", ")))
	}
	replications := s.Experiment.Design().Replications
	if len(last.Jobs) > 0 && (last.Shards != s.Shards || last.Replications != replications) {
		return nil, refusal(s.Dir,
			"its jobs for %d replications in %d shards are still in the queue; wait for them, or run: %s",
			last.Replications, last.Shards, cancelCommand(last.Cluster, last.Jobs))
	}
	s.Queued = last.Jobs
	if len(s.Queued) > 0 {
		s.cluster = last.Cluster
	}
	if left.Solve && len(only(s.Queued, solve)) == 0 {
		s.New, s.Queued, s.obsolete = []Job{{Step: solve}}, nil, s.Queued // they waited for a job that failed
	}
	for _, job := range s.Queued {
		left.Shards = slices.DeleteFunc(left.Shards, func(shard int) bool { return slices.Contains(job.Shards, shard) })
	}
	if len(left.Shards) > 0 {
		arrays, err := split(left.Shards, s.arrayLimits(ctx))
		if err != nil {
			return nil, err
		}
		s.New = append(s.New, arrays...)
		s.obsolete = append(s.obsolete, only(s.Queued, merge)...) // it would not wait for these
		s.Queued = slices.DeleteFunc(s.Queued, func(job Job) bool { return job.Step == merge })
	}
	if left.Merge && len(only(s.Queued, merge)) == 0 {
		s.New = append(s.New, Job{Step: merge})
	}
	return s, nil
}

// split makes as few arrays as the limits allow. Indexes are the shards' own numbers if they can be.
func split(shards []int, most limits) (arrays []Job, err error) {
	if most.index < 1 || most.tasks < 1 {
		return nil, refusal("",
			"this cluster has job arrays turned off; start a job for each shard with run --shard, and then merge")
	}
	if len(shards) >= most.jobs { // The merge is one more.
		return nil, refusal("", "this cluster holds at most %d jobs (MaxJobCount), and each of the %d shards is one; "+
			"give fewer --shards", most.jobs, len(shards))
	}
	for _, shard := range shards {
		offset := (shard - 1) / most.index * most.index
		last := len(arrays) - 1
		if last < 0 || arrays[last].Offset != offset || len(arrays[last].Shards) == most.tasks {
			arrays = append(arrays, Job{Step: simulate, Offset: offset})
		}
		array := &arrays[len(arrays)-1]
		array.Shards = append(array.Shards, shard)
	}
	return arrays, nil
}

func only(jobs []Job, step Step) []Job {
	return slices.DeleteFunc(slices.Clone(jobs), func(job Job) bool { return job.Step != step })
}

func ids(jobs []Job) (all []string) {
	for _, job := range jobs {
		all = append(all, job.ID)
	}
	return all
}

func refusal(place, format string, args ...any) error {
	return &experiments.InputError{Faults: []experiments.Fault{{Place: place, Message: fmt.Sprintf(format, args...)}}}
}
