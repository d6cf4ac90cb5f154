package staffing

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// FixedOptions are the keys of [Fixed].
type FixedOptions struct {
	// Teams goes by the names of [maintenance.Params.Groups]. A shift's own name will do if no other has it.
	Teams map[string]int `key:"teams,optional" min:"0" max:"1000000" doc:"by stage, pool or shift, in place of the file's"`
}

// Check reports what is wrong with the options. [Fixed] calls it.
func (o FixedOptions) Check(p *maintenance.Params, report *input.Report) {
	if len(o.Teams) == 0 {
		return
	}
	before := len(report.Errors)
	teams := o.teams(p, report)
	if name := unstaffed(p, teams); name != "" && len(report.Errors) == before {
		report.Errorf("teams", "leaves %q without a team, so its work would never be done; give it at least 1", name)
	}
}

// teams gives those of each group.
func (o FixedOptions) teams(p *maintenance.Params, report *input.Report) []int {
	groups, teams := p.Groups(), p.Teams()
	var known []string
	for _, group := range groups {
		if group.Staffed {
			known = append(known, group.Name)
		}
	}
	given := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(o.Teams)) {
		key, count, found := "teams."+name, o.Teams[name], findGroups(groups, name)
		switch {
		case len(found) == 0:
			report.Errorf(key, "there is no such stage, pool or shift; %s", spelling.Suggest(name, known))
		case len(found) > 1:
			report.Errorf(key, "is the name of several shifts; write it in full, as %q", groups[found[0]].Name)
		case !groups[found[0]].Staffed:
			report.Errorf(key, "has no teams of its own, since it has shifts or a pool or is a delay; name one of %s",
				strings.Join(known, ", "))
		case given[found[0]] != "":
			report.Errorf(key, "names the same shift as %q; leave one out", given[found[0]])
		case count < 0 || count > queues.MaxTeams:
			report.Errorf(key, "must be from 0 to %d, not %d", queues.MaxTeams, count)
		default:
			teams[found[0]], given[found[0]] = count, name
		}
	}
	return teams
}

func findGroups(groups []maintenance.Group, name string) (found []int) {
	for i, group := range groups {
		if group.Name == name {
			return []int{i}
		}
		if group.Shift >= 0 && strings.HasSuffix(group.Name, "."+name) {
			found = append(found, i)
		}
	}
	return found
}

// Fixed keeps the teams that the options or the parameters give. The rule is a *[Roster].
func Fixed(
	_ context.Context, problem policies.Problem[maintenance.Params, FixedOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, FixedOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	return n.solutionOf(new(newRoster(p, options.teams(p, &input.Report{})))), nil
}
