package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/shell"
)

// Send readies the folder and sends the new jobs. If one fails, it cancels those before it.
func (s *Submission) Send(ctx context.Context) error {
	if len(s.New) == 0 {
		return nil
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return refusal("", "there is no sbatch on the PATH; submit from a login node of a Slurm cluster, or see the "+
			"scripts with --dry-run")
	}
	if err := s.backlog.Prepare(); err != nil {
		return err
	}
	if err := s.writeScripts(); err != nil {
		return fmt.Errorf("readying the jobs: %w", err)
	}
	for i := range s.New {
		if err := s.send(ctx, i); err != nil {
			sent := slices.DeleteFunc(slices.Clone(s.New), func(job Job) bool { return job.ID == "" })
			if cancelError := s.cancel(ctx, sent); cancelError != nil || len(sent) == 0 {
				return errors.Join(err, cancelError)
			}
			return fmt.Errorf("%w\nThe jobs that had been sent are cancelled: %s", err, strings.Join(ids(sent), ", "))
		}
	}
	if err := s.cancel(ctx, s.obsolete); err != nil {
		s.Warn(err.Error())
	}
	return nil
}

// parsable is what sbatch prints: the job, and its cluster if there are several. A site's wrapper may say more.
var parsable = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)

func (s *Submission) send(ctx context.Context, i int) error {
	output, err := callAndRelay(ctx, s.Warn, "sbatch", s.arguments(s.New[i], slices.Concat(s.Queued, s.New[:i]))...)
	if err != nil {
		return fmt.Errorf("sending the job to %v: %w", s.New[i], err)
	}
	matches := parsable.FindAllStringSubmatch(output, -1)
	if matches == nil {
		return fmt.Errorf("sbatch gave no job number, but %.200q; see with squeue whether it queued a job", output)
	}
	match := matches[len(matches)-1]
	s.New[i].ID = match[1]
	if match[2] != "" {
		s.cluster = match[2] // a job can wait only for those of its own cluster
	}
	text, _ := json.Marshal(record{ // Strings and numbers cannot fail.
		Format: recordFormat, Dir: s.Dir, Shards: s.Shards, Replications: s.Experiment.Design().Replications,
		Cluster: s.cluster, Jobs: slices.Concat(s.Queued, s.New[:i+1]),
	})
	return replace(s.path(recordFile), append(text, '\n'), 0o666)
}

func (s *Submission) cancel(ctx context.Context, jobs []Job) error {
	if len(jobs) == 0 {
		return nil
	}
	if _, err := call(context.WithoutCancel(ctx), "scancel", cancelArguments(s.cluster, jobs)...); err != nil {
		return fmt.Errorf("%w\nThese jobs are of no use; run: %s", err, cancelCommand(s.cluster, jobs))
	}
	return nil
}

func cancelArguments(cluster string, jobs []Job) []string {
	lastFirst := ids(jobs)
	slices.Reverse(lastFirst) // or the end of one could start the next
	return onCluster(cluster, lastFirst...)
}

func cancelCommand(cluster string, jobs []Job) string {
	return "scancel " + shell.Join(cancelArguments(cluster, jobs)...)
}

// CancelCommand returns what the user can run to cancel the jobs that were queued earlier.
func (s *Submission) CancelCommand() string { return cancelCommand(s.cluster, s.Queued) }

func (s *Submission) writeScripts() error {
	content, program, err := s.program()
	if err != nil {
		return err
	}
	if info, err := os.Stat(program); err != nil || info.Size() != int64(len(content)) {
		if err := replace(program, content, 0o777); err != nil {
			return err
		}
	}
	for _, job := range s.New {
		if err := replace(s.scriptPath(job), []byte(s.script(job, program)), 0o777); err != nil {
			return err
		}
	}
	return nil
}

// program returns this program, and the path of the copy that the jobs run. The original may be
// rebuilt while they wait, or lie where no other node can see it, as that of go run does.
func (s *Submission) program() (content []byte, path string, err error) {
	path, err = os.Executable()
	if err == nil {
		content, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, "", fmt.Errorf("reading this program, for the jobs to run: %w", err)
	}
	return content, s.path(filepath.Join(fmt.Sprintf("%08x", crc32.ChecksumIEEE(content)), filepath.Base(path))), nil
}

// replace writes a file whole or not at all.
func replace(path string, content []byte, mode os.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := fmt.Sprintf("%s.%d", path, os.Getpid())
	defer func() { _ = os.Remove(temporary) }()
	if err := os.WriteFile(temporary, content, mode); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}
