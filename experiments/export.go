package experiments

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/internal/spelling"
)

// Export writes the problem of the first policy that has one in the format that the path's
// extension names. With several scenarios it writes a file for each, numbered from 1, so
// that plan.lp becomes plan-1.lp, plan-2.lp and so on.
func (e *Experiment) Export(ctx context.Context, path string) error {
	extension := filepath.Ext(path)
	format := strings.ToLower(extension)
	for i := range e.spec.Count() {
		point, err := e.spec.Point(i)
		if err != nil {
			return err
		}
		j := slices.IndexFunc(point.Policies, func(policy *spec.Policy) bool { return policy.Export(format) != nil })
		if j < 0 {
			return fault.BadInput(path, "%s", cannotExport(point, format))
		}
		policy, target := point.Policies[j], path
		if e.spec.Count() > 1 {
			target = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), i+1, extension)
		}
		err = wholefile.Write(target, func(w io.Writer) error {
			return fault.Guard(func() error { return policy.Export(format)(ctx, w) })
		})
		if err != nil {
			return e.spec.Explain(point.Placed(fmt.Errorf("exporting to %s: %w", target, err), policy))
		}
	}
	return nil
}

func cannotExport(point *spec.Point, format string) string {
	for _, policy := range point.Policies {
		if formats := policy.Info.Exports; len(formats) > 0 {
			return fmt.Sprintf("cannot export as %q; end the file's name in %s", format, spelling.Choices(formats))
		}
	}
	return "none of the experiment's policies has a problem to export"
}
