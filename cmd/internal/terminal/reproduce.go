package terminal

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/internal/wording"
)

var statusMeanings = []struct {
	status  reproduce.Status
	meaning string
}{
	{reproduce.Matches, "as published, within the paper's precision"},
	{reproduce.Amended, "as published, once an input or a method is changed as noted"},
	{reproduce.Differs, "not as published, for the reason noted, and as recorded"},
	{reproduce.Holds, "a claim that is borne out"},
	{reproduce.Fails, "not as it should be"},
}

// WriteReproduction prints each paper's checks with their reasons, and ends with a count.
func WriteReproduction(w io.Writer, r *reproduce.Results) {
	if len(r.Papers) == 0 {
		wording.Paragraph(w, "No model of this program has a paper to reproduce.")
		return
	}
	for _, paper := range r.Papers {
		wording.Paragraph(w, "%s, by the model %s", paper.Citation(), paper.Model)
		if paper.Caveat != "" {
			wording.Paragraph(w, "%s", paper.Caveat)
		}
		var reasons []string
		for _, part := range paper.Parts {
			reasons = writePart(w, part, reasons)
		}
		fmt.Fprintln(w)
	}
	writeCounts(w, r)
}

// writePart numbers its reasons on from those that the paper has had, and returns them all.
func writePart(w io.Writer, part reproduce.PartResult, reasons []string) []string {
	figures := wording.Table{
		Columns: []wording.Column{
			{Title: "figure"}, {Title: "published", Numeric: true}, {Title: "computed", Numeric: true}, {},
		},
	}
	texts := wording.Table{Columns: []wording.Column{{Title: "entry"}, {Title: "published"}, {Title: "computed"}, {}}}
	claims := wording.Table{Columns: []wording.Column{{Title: "claim"}, {Title: "found"}, {}}}
	notes := wording.Table{Columns: []wording.Column{{}, {}}}
	for _, check := range part.Checks {
		outcome := statusInWords(check)
		if check.Reason != "" {
			if !slices.Contains(reasons, check.Reason) {
				reasons = append(reasons, check.Reason)
				notes.Add(fmt.Sprintf("[%d]", len(reasons)), check.Reason)
			}
			outcome += fmt.Sprintf(" [%d]", slices.Index(reasons, check.Reason)+1)
		}
		switch {
		case check.Numbers != nil:
			figures.Add(check.Name, grouped(check.Published), grouped(check.Computed), outcome)
		case check.Published != "":
			texts.Add(check.Name, check.Published, check.Computed, outcome)
		default:
			claims.Add(check.Name, check.Computed, outcome)
		}
	}
	fmt.Fprintln(w)
	wording.Paragraph(w, "%s", part.Title)
	tables := slices.DeleteFunc([]wording.Table{texts, figures, claims, notes},
		func(t wording.Table) bool { return t.Rows == nil })
	for i, t := range tables {
		if i > 0 {
			fmt.Fprintln(w)
		}
		t.Write(w)
	}
	return reasons
}

func statusInWords(check reproduce.Check) string {
	switch {
	case check.Status != reproduce.Fails:
		return string(check.Status)
	case check.Numbers == nil:
		return "FAILS"
	}
	return fmt.Sprintf("FAILS: should be %s ± %.2g", wording.Plain(check.Expected, 0), check.Tolerance)
}

// grouped puts commas into a number, and keeps its digits.
func grouped(number string) string {
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	_, fraction, _ := strings.Cut(number, ".")
	return wording.Fixed(value, len(fraction))
}

func writeCounts(w io.Writer, r *reproduce.Results) {
	counts := wording.Table{Columns: []wording.Column{{Title: "paper"}}}
	legend := wording.Table{Columns: []wording.Column{{}, {}}}
	for _, paper := range r.Papers {
		counts.Add(paper.Citation())
	}
	for _, s := range statusMeanings {
		if r.Count(s.status) == 0 {
			continue
		}
		counts.Columns = append(counts.Columns, wording.Column{Title: string(s.status), Numeric: true})
		for i, paper := range r.Papers {
			counts.Rows[i] = append(counts.Rows[i], strconv.Itoa(paper.Counts[s.status]))
		}
		legend.Add(string(s.status)+":", s.meaning)
	}
	wording.Paragraph(w, "Summary")
	counts.Write(w)
	fmt.Fprintln(w)
	legend.Write(w)
	if r.Count(reproduce.Fails) == 0 {
		fmt.Fprintln(w)
		wording.Paragraph(w, "No check fails.")
	}
}
