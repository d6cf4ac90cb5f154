package reproduce_test

import (
	"context"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/reproduce"
)

func TestChecksFailWhenTheyShould(t *testing.T) {
	figure := func(computed, slack float64) reproduce.Check { return reproduce.Figure("x", "12.90", computed, slack) }
	for name, c := range map[string]struct {
		check reproduce.Check
		want  reproduce.Status
	}{
		"within the rounding":        {figure(12.904, 0), reproduce.Matches},
		"a final zero is a digit":    {figure(12.906, 0), reproduce.Fails},
		"within the slack":           {figure(12.8, 0.1), reproduce.Matches},
		"past the slack":             {figure(12.79, 0.1), reproduce.Fails},
		"NaN":                        {figure(math.NaN(), 1), reproduce.Fails},
		"NaN, known to differ":       {figure(math.NaN(), 1).Differs("11.5", 1, "why"), reproduce.Fails},
		"a slack that lets all pass": {figure(1, math.NaN()), reproduce.Fails},
		"no number":                  {reproduce.Figure("x", "12,9", 0, 0), reproduce.Fails},
		"amended":                    {figure(12.9, 0).Amended("why"), reproduce.Amended},
		"amended in vain":            {figure(13, 0).Amended("why"), reproduce.Fails},
		"as recorded":                {figure(11.53, 0).Differs("11.5", 0, "why"), reproduce.Differs},
		"not as recorded":            {figure(11.6, 0).Differs("11.5", 0, "why"), reproduce.Fails},
		"no longer different":        {figure(12.9, 0).Differs("11.5", 0, "why"), reproduce.Fails},
		"the same text":              {reproduce.Text("x", "A, B", "A, B"), reproduce.Matches},
		"other text":                 {reproduce.Text("x", "A, B", "A"), reproduce.Fails},
		"a true claim":               {reproduce.Claim("x", true, "seen"), reproduce.Holds},
		"a false claim":              {reproduce.Claim("x", false, "seen"), reproduce.Fails},
	} {
		parts := []reproduce.PartResult{{Checks: []reproduce.Check{c.check}}}
		results := reproduce.Results{Papers: []reproduce.PaperResult{{Parts: parts}}}
		if err := results.WriteJSON(io.Discard); c.check.Status != c.want || err != nil {
			t.Errorf("%s: %s, want %s; as JSON: %v", name, c.check.Status, c.want, err)
		}
	}
}

func TestAPapersOwnFaultIsAnErrorButNotBadInput(t *testing.T) {
	for want, compute := range map[string]func(context.Context, reproduce.Lab) ([]reproduce.Check, error){
		"Doe (2020), Table 1: panic: oops": func(context.Context, reproduce.Lab) ([]reproduce.Check, error) {
			panic("oops")
		},
		"Doe (2020), Table 1: doe.toml:1:": func(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
			_, err := lab.Solve(ctx, "model = ")
			return nil, err
		},
	} {
		paper := reproduce.Paper{Authors: []string{"Doe"}, Year: 2020,
			Parts: []reproduce.Part{{Title: "Table 1", Compute: compute}}}
		_, err := reproduce.Run(t.Context(), []reproduce.Paper{paper}, experiments.Options{})
		if _, isBadInput := errors.AsType[*experiments.InputError](err); err == nil || isBadInput ||
			!strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
