package report

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
)

// runLocks are the files that runs lock while they use a folder.
const runLocks = layout.Work + "/*" + layout.Lock

// Redraw draws the report again from the results stored in a folder, and keeps runs out
// meanwhile. It refuses what [Read] does, and a folder that a run is using.
func Redraw(ctx context.Context, dir string) error {
	names, _ := fs.Glob(os.DirFS(dir), runLocks) // the pattern is well formed
	for _, name := range names {
		lock := flock.New(filepath.Join(dir, name), flock.SetFlag(os.O_RDONLY))
		// Where locks fail, as on some shared disks, no run can be at work either.
		locked, err := lock.TryRLock()
		if err == nil && !locked {
			return badInput(dir, "a run is using it, and will draw the report when it ends")
		}
		defer func() { _ = lock.Close() }()
	}
	results, err := read(dir, result.ReadAbridged)
	if err != nil {
		return err
	}
	return Write(ctx, dir, results)
}
