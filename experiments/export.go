package experiments

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/internal/spelling"
)

// Export writes the problem of the first policy that has one in the format that the path's
// extension names. With several scenarios it writes a file for each, numbered from 1, so
// that plan.lp becomes plan-1.lp, plan-2.lp and so on.
func (e *Experiment) Export(ctx context.Context, path string) error {
	extension := filepath.Ext(path)
	format := strings.ToLower(extension)
	for i, c := range e.cells {
		j := slices.IndexFunc(c.policies, func(policy *contender) bool { return policy.export(format) != nil })
		if j < 0 {
			return badInput(path, "%s", c.cannotExport(format))
		}
		target := path
		if len(e.cells) > 1 {
			target = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), i+1, extension)
		}
		err := wholefile.Write(target, func(w io.Writer) error {
			return guard(func() error { return c.policies[j].export(format)(ctx, w) })
		})
		if err != nil {
			return e.placed(fmt.Errorf("exporting to %s: %w", target, err), c, c.policies[j])
		}
	}
	return nil
}

func (c *cell) cannotExport(format string) string {
	for _, policy := range c.policies {
		if formats := policy.info.Exports; len(formats) > 0 {
			return fmt.Sprintf("cannot export as %q; end the file's name in %s", format, spelling.Choices(formats))
		}
	}
	return "none of the experiment's policies has a problem to export"
}
