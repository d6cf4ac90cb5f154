// Package reproduce sets what a paper published beside what its model computes.
//
// It knows no paper. A plug-in describes one as a [Paper] and calls [Register], and the
// reproduce command then has it.
package reproduce

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/spelling"
)

// A Paper is a publication whose figures or claims a model can check.
type Paper struct {
	// Authors are surnames, in the paper's order. The first is its name on the command line.
	Authors []string `json:"authors"`
	Year    int      `json:"year,omitempty"`
	Model   string   `json:"model"`
	// Caveat is what a reader must know before trusting any of the checks.
	Caveat string `json:"caveat,omitempty"`
	Parts  []Part `json:"-"`
}

// A Part is a table or a section of a paper.
type Part struct {
	Title   string
	Compute func(ctx context.Context, lab Lab) ([]Check, error)
}

// Name returns the word that picks the paper on the command line.
func (p Paper) Name() string { return strings.ToLower(p.Authors[0]) }

// Citation returns the authors and the year.
func (p Paper) Citation() string {
	last := len(p.Authors) - 1
	text := p.Authors[last]
	if last > 0 {
		text = strings.Join(p.Authors[:last], ", ") + " and " + text
	}
	if p.Year != 0 {
		text += fmt.Sprintf(" (%d)", p.Year)
	}
	return text
}

var papers []Paper

// Register adds a paper. Call it from an init function. It panics if the paper is incomplete.
func Register(paper Paper) {
	if len(paper.Authors) == 0 || paper.Model == "" || len(paper.Parts) == 0 ||
		slices.ContainsFunc(paper.Parts, func(part Part) bool { return part.Compute == nil }) {
		panic(fmt.Sprintf("plansim: the paper by %q needs Authors, a Model and Parts that can be computed",
			paper.Authors))
	}
	papers = append(papers, paper)
}

// Papers lists the registered papers in alphabetical order.
func Papers() []Paper {
	return slices.SortedStableFunc(slices.Values(papers),
		func(a, b Paper) int { return strings.Compare(a.Name(), b.Name()) })
}

// Find returns the papers of an author or of a model, in any letter case. If there is none,
// the error is an [*experiments.InputError].
func Find(name string) ([]Paper, error) {
	var found []Paper
	var offered, accepted []string
	for _, paper := range Papers() {
		names := append([]string{paper.Model}, paper.Authors...)
		if slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) }) {
			found = append(found, paper)
		}
		offered, accepted = append(offered, paper.Name()), append(accepted, names...)
	}
	if found != nil {
		return found, nil
	}
	if nearest, isSlip := spelling.Nearest(name, accepted); isSlip {
		offered = []string{strings.ToLower(nearest)}
	}
	message := fmt.Sprintf("there is no paper %.40q; %s", name, spelling.Suggest(name, offered))
	return nil, &experiments.InputError{Faults: []experiments.Fault{{Message: message}}}
}
