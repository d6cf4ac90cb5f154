package builtin_test

import (
	"os"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/reproduce"
)

func TestEveryModelReproducesItsPaper(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("long; set CI to run it")
	}
	for _, model := range experiments.ModelNames() {
		if model == "lifecycle" { // no paper joins the five
			continue
		}
		papers, err := reproduce.Find(model)
		if err != nil {
			t.Fatal(err)
		}
		results, err := reproduce.Run(t.Context(), papers, experiments.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, part := range results.Papers[0].Parts {
			if len(part.Checks) == 0 {
				t.Errorf("%s: %s checks nothing", model, part.Title)
			}
			for _, check := range part.Checks {
				if check.Status == reproduce.Fails {
					t.Errorf("%s: %s: %+v %+v", model, part.Title, check, check.Numbers)
				}
			}
		}
	}
}
