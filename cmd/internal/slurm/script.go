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
		if s.Experiment.Design().Points > 0 {
			command += " --no-design" // its points are the shards' work
		}
	case simulate:
		index := "$SLURM_ARRAY_TASK_ID"
		if job.Offset > 0 {
			index = fmt.Sprintf("$((SLURM_ARRAY_TASK_ID + %d))", job.Offset)
		}
		command = fmt.Sprintf(`run %s --shard "%s/%d" --out %[1]s`, dir, index, s.Shards)
	case merge:
	}
	if s.AllowExternal {
		command += " --allow-external"
	}
	// SLURM_CPUS_PER_TASK alone would not do: it is what was asked for, or is left from the submitter's own job.
	const workers = `--workers "${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}"`
	return fmt.Sprintf("#!/bin/sh\n%sexec %s %s %s\n", s.redirection(job), shell.Join(program), command, workers)
}

// opensOwnLogs is for a folder with a backslash in its path. Newer versions of Slurm drop that from
// the path of a log, however it is escaped, and then fail the job.
func (s *Submission) opensOwnLogs() bool {
	return strings.Contains(s.Dir, `\`) && s.given("--output", "-o") == ""
}

func (s *Submission) redirection(job Job) string {
	if !s.opensOwnLogs() {
		return ""
	}
	id := "${SLURM_JOB_ID}"
	if job.Step == simulate {
		id = "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
	}
	return fmt.Sprintf("exec >>%s\"-%s.log\" 2>&1\n", shell.Join(s.path(string(job.Step))), id)
}

// arguments are those of sbatch for a job that comes after the earlier ones. They are not #SBATCH
// lines, which have no quoting to speak of and give way to SBATCH_ variables. Of two, the later counts.
func (s *Submission) arguments(job Job, earlier []Job) []string {
	defaults := []string{
		"--parsable", "--job-name=plansim-" + string(job.Step), "--nodes=1", "--ntasks=1", "--requeue",
		"--open-mode=append", "--output=" + s.logPattern(job),
	}
	own := []string{"--chdir=" + s.Dir}
	solver, arrays := ids(only(earlier, solve)), ids(only(earlier, simulate))
	switch {
	case job.Step == merge && arrays != nil:
		// After a task that failed, the merge says what is missing. And afterok would never forgive one that was
		// then requeued.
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
	if s.opensOwnLogs() {
		return "/dev/null"
	}
	stem := strings.ReplaceAll(s.path(string(job.Step)), "%", "%%")
	if job.Step == simulate {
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
		fmt.Fprintf(w, "# %s: %v\n# %s\n%s\n", job.ID, job, strings.ReplaceAll(command, "\n", "\n# "),
			s.script(job, program))
		earlier = append(earlier, job)
	}
	return nil
}
