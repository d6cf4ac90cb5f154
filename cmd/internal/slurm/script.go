package slurm

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/shell"
)

// jobsFolder has the scripts, the logs, the program and the record, within the output folder.
const jobsFolder = "work/slurm"

// Logs returns the folder that the jobs write their output to.
func (s *Submission) Logs() string { return s.path("") }

func (s *Submission) path(name string) string { return filepath.Join(s.Dir, jobsFolder, name) }

func (s *Submission) scriptPath(job Job) string {
	if job.Offset > 0 {
		return s.path(fmt.Sprintf("%s-from-%d.sh", job.Step, job.Offset+1))
	}
	return s.path(string(job.Step) + ".sh")
}

// script ends in exec, so that the program itself gets Slurm's SIGTERM and saves its work.
func (s *Submission) script(job Job, program string) string {
	dir := shell.Join(s.Dir)
	command := "merge " + dir
	switch job.Step {
	case solve:
		command = fmt.Sprintf("solve %s --out %[1]s", dir)
	case simulate:
		index := "$SLURM_ARRAY_TASK_ID"
		if job.Offset > 0 {
			index = fmt.Sprintf("$((SLURM_ARRAY_TASK_ID + %d))", job.Offset)
		}
		command = fmt.Sprintf(`run %s --shard "%s/%d" --out %[1]s`, dir, index, s.Shards)
	case merge:
	}
	// SLURM_CPUS_PER_TASK alone would not do: it is what was asked for, or is left from the submitter's own job.
	return fmt.Sprintf("#!/bin/sh\nexec %s %s --workers \"${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}\"\n", shell.Join(program), command)
}

// arguments are those of sbatch for a job that comes after the earlier ones. They are not #SBATCH
// lines, which have no quoting to speak of and give way to SBATCH_ variables. Of two, the later counts.
func (s *Submission) arguments(job Job, earlier []Job) []string {
	defaults := []string{"--parsable", "--job-name=plansim-" + string(job.Step), "--nodes=1", "--ntasks=1", "--requeue", "--open-mode=append", "--output=" + s.logPattern(job)}
	own := []string{"--chdir=" + s.Dir}
	solver, arrays := ids(only(earlier, solve)), ids(only(earlier, simulate))
	switch {
	case job.Step == merge && arrays != nil:
		// After a task that failed, the merge says what is missing. And afterok would never forgive one that was then requeued.
		own = append(own, "--dependency=afterany:"+strings.Join(arrays, ":"), "--kill-on-invalid-dep=yes")
	case solver != nil:
		own = append(own, "--dependency=afterok:"+solver[0], "--kill-on-invalid-dep=yes")
	}
	if job.Step == simulate {
		own = append(own, "--array="+ranges(job.Shards, job.Offset))
	}
	return slices.Concat(defaults, s.Options, own, onCluster(s.cluster), []string{s.scriptPath(job)})
}

// logPattern is absolute, since Slurm would look for patterns in the working folder's name as well.
func (s *Submission) logPattern(job Job) string {
	stem := s.path(string(job.Step))
	if strings.Contains(stem, `\`) { // that turns patterns off, so the tasks must share a log
		return strings.ReplaceAll(stem, `\`, `\\`) + ".log"
	}
	if stem = strings.ReplaceAll(stem, "%", "%%"); job.Step == simulate {
		return stem + "-%A_%a.log"
	}
	return stem + "-%j.log"
}

// ranges writes ascending numbers, less an offset, as in 1-3,7.
func ranges(numbers []int, offset int) string {
	var parts []string
	for first := 0; first < len(numbers); {
		last, part := first, strconv.Itoa(numbers[first]-offset)
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		if last > first {
			part += "-" + strconv.Itoa(numbers[last]-offset)
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}

// Print shows each new job's script, and the command that would send it.
func (s *Submission) Print(w io.Writer) error {
	_, program, err := s.program()
	if err != nil {
		return err
	}
	earlier := slices.Clone(s.Queued)
	for i, job := range s.New {
		command := shell.Join(append([]string{"sbatch"}, s.arguments(job, earlier)...)...)
		job.ID = fmt.Sprintf("JOB%d", i+1)
		fmt.Fprintf(w, "# %s: %v\n# %s\n%s\n", job.ID, job, strings.ReplaceAll(command, "\n", "\n# "), s.script(job, program))
		earlier = append(earlier, job)
	}
	return nil
}

// reserved are the options of sbatch that would break the chain of jobs.
var reserved = []struct{ long, short, why string }{
	{"--array", "-a", "--shards sets the array"},
	{"--dependency", "-d", "submit chains the jobs itself"},
	{"--chdir", "-D", "the jobs run in the output folder"},
	{"--wrap", "", "submit writes the scripts"},
	{"--wait", "-W", "each job would hold up the sending of the next"},
	{"--test-only", "", "use --dry-run"},
	{"--quiet", "-Q", "submit must read the jobs' numbers"},
}

// CheckOptions refuses what cannot be passed on to sbatch.
func CheckOptions(options []string) error {
	for i, option := range options {
		if !strings.HasPrefix(option, "-") && (i == 0 || !strings.HasPrefix(options[i-1], "-") || strings.Contains(options[i-1], "=")) {
			return fmt.Errorf("%q is no option of sbatch; write those as in -- --qos=long", option)
		}
		name, _, _ := strings.Cut(option, "=")
		for _, r := range reserved {
			// sbatch takes any start of an option's name for the whole.
			if (len(name) > len("--") && strings.HasPrefix(r.long, name)) || (r.short != "" && strings.HasPrefix(option, r.short)) {
				return fmt.Errorf("%s cannot be passed on to sbatch: %s", r.long, r.why)
			}
		}
	}
	return nil
}
