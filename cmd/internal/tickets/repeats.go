package tickets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/internal/wording"
)

// joinEvents makes one ticket of the rows of a case, from its first start to its last end.
func (r *reader) joinEvents() {
	if r.Case == "" {
		return
	}
	name, events := r.table.Cells(r.Case), 0
	latest := map[string]int{} // by case, a row; in the end the one that starts last
	for _, row := range r.rows {
		if earlier, isSeen := latest[name(row)]; isSeen && r.starts[row] != r.starts[earlier] {
			events++
		} else if !isSeen && !datafile.IsMissing(name(row)) {
			latest[name(row)] = row
		}
	}
	if events == 0 { // Any repeats are copies.
		return
	}
	for _, row := range r.rows {
		if other, hasCase := latest[name(row)]; hasCase && r.starts[row] >= r.starts[other] {
			latest[name(row)] = row
		}
	}
	rows := len(r.rows)
	r.drop(func(row int) bool {
		kept, hasCase := latest[name(row)] // It has the case's last status.
		if !hasCase || row == kept {
			return false
		}
		r.starts[kept] = min(r.starts[kept], r.starts[row])
		if r.ends[row] > r.ends[kept] {
			r.ends[kept] = r.ends[row]
		}
		return true
	})
	r.notes = append(r.notes, fmt.Sprintf("took the %s for events of %s in %q, each from its first start to its last "+
		"end; --case none takes each row alone", wording.Count(rows, "row", "rows"),
		wording.Count(len(r.rows), "case", "cases"), r.Case))
}

// dropCopies keeps the newest row of a ticket that is in several, as when exports overlap.
// It goes by the start too, since each project of an export may number its tickets from 1.
func (r *reader) dropCopies() {
	key := r.table.Cells(r.Key)
	// Tickets may well share a title and a day, so that without a key only a finer clock tells copies.
	isWeak := r.Key == "" || vocabulary.Is(r.Key, vocabulary.Title)
	if isWeak && len(r.table.Pages) == 1 {
		return
	} else if r.Key == "" && r.resolution >= 24*time.Hour {
		r.notes = append(r.notes, "has no column of keys, so a ticket that is in two exports counts twice")
		return
	}
	rows := slices.Clone(r.rows)
	slices.SortFunc(rows, func(a, b int) int {
		if r.starts[a] != r.starts[b] {
			return cmp.Compare(r.starts[a], r.starts[b])
		}
		return cmp.Or(strings.Compare(key(a), key(b)), a-b)
	})
	isCopy, isNewer := make([]bool, r.table.Len()), r.newer()
	for len(rows) > 0 {
		alike := 1
		for alike < len(rows) && r.starts[rows[alike]] == r.starts[rows[0]] && key(rows[alike]) == key(rows[0]) {
			alike++
		}
		if alike > 1 && (r.Key == "" || !datafile.IsMissing(key(rows[0]))) {
			r.markCopies(rows[:alike], isWeak, isNewer, isCopy)
		}
		rows = rows[alike:]
	}
	copies := r.drop(func(row int) bool { return isCopy[row] })
	same := fmt.Sprintf("%q", r.From)
	if r.Key != "" {
		same = fmt.Sprintf("%q and %q", r.Key, r.From)
	}
	r.note(copies, "skipped %s with the %s of another row, so that each ticket counts once", same)
}

// markCopies takes rows that are alike, in the file's order. If their likeness is weak, those of one
// page are different tickets, and the page that has the most of them is kept.
func (r *reader) markCopies(rows []int, isWeak bool, isNewer func(a, b int) bool, isCopy []bool) {
	var kept []int
	for rest := rows; len(rest) > 0; {
		n := 1
		for isWeak && n < len(rest) && r.table.Page(rest[n]) == r.table.Page(rest[0]) {
			n++
		}
		if n > len(kept) || (n == len(kept) && isNewer(rest[0], kept[0])) {
			kept = rest[:n]
		}
		rest = rest[n:]
	}
	for _, row := range rows {
		isCopy[row] = row < kept[0] || row > kept[len(kept)-1]
	}
}

// newer compares copies by their last change, and then by whether and when they ended.
func (r *reader) newer() func(a, b int) bool {
	var updated []float64
	return func(a, b int) bool {
		if updated == nil { // Most files have no copies, and are spared reading these.
			updated = make([]float64, r.table.Len())
			if times, err := r.table.Times(r.Updated, r.From); err == nil {
				updated = times.Seconds[0]
			}
		}
		if updated[a] != updated[b] && !math.IsNaN(updated[a]+updated[b]) {
			return updated[a] > updated[b]
		}
		return cmp.Less(r.ends[b], r.ends[a])
	}
}

// dropPullRequests undoes GitHub's listing of them among the issues. A list of nothing else is kept.
func (r *reader) dropPullRequests() {
	cell, isLink := r.table.Cells(r.PullRequest), vocabulary.Is(r.PullRequest, vocabulary.Link)
	isPull := func(row int) bool {
		text := cell(row)
		if isLink {
			return strings.Contains(text, "/pull/")
		}
		return !datafile.IsMissing(text) && text != "0" && !strings.EqualFold(text, "false")
	}
	if slices.ContainsFunc(r.rows, func(row int) bool { return !isPull(row) }) {
		r.note(r.drop(isPull), "skipped %s that %q marks as a pull request", r.PullRequest)
	}
}

// exportCaps are the numbers of rows at which Jira, GitHub's search, ServiceNow and Azure DevOps stop.
var exportCaps = []int{1000, 10_000, 20_000}

// NoteCap warns of a table whose pages are all full, since the last page of a whole export seldom is.
func NoteCap(notes []string, table *datafile.Table) []string {
	size := 0
	for i, first := range table.Pages {
		end := table.Len()
		if i+1 < len(table.Pages) {
			end = table.Pages[i+1]
		}
		size = end - first
		if !slices.Contains(exportCaps, size) {
			return notes
		}
	}
	each := ""
	if len(table.Pages) > 1 {
		each = " in each export"
	}
	return append(notes, fmt.Sprintf("has exactly %s%s, where trackers cut an export off; if there are more tickets, "+
		"export the rest and give all the files", wording.Count(size, "row", "rows"), each))
}
