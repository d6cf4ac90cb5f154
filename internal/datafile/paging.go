package datafile

import (
	"fmt"
	"slices"
)

// paging is what a web service's reply says of the pages that it is one of.
type paging struct {
	records, total int
	// hasMarks says that the service marks whether more follow, and hasMore that the last page says so.
	hasMarks, hasMore bool
}

var (
	// totalKeys give the number of records on all pages.
	totalKeys = []string{"total", "total_count", "totalCount", "issueCount", "@odata.count", "totalSize"}
	// moreKeys are true, or hold a link or a token, on every page but the last.
	moreKeys = []string{
		"hasNextPage", "nextPageToken", "@odata.nextLink", "nextLink", "continuationToken", "nextPage", "next_page",
		"next", "nextRecordsUrl", "has_more", "hasMore", "incomplete_results",
	}
)

// paging looks at the keys beside a list.
func (s *shape) paging() (p paging) {
	if s == nil || s.parent == nil {
		return p
	}
	p.records = s.elements.values
	page := s.parent
	for _, holder := range []*shape{page, page.members["pageInfo"], page.members["meta"], page.members["links"]} {
		if holder == nil {
			continue
		}
		for key, member := range holder.members {
			switch {
			case slices.Contains(totalKeys, key):
				p.total = max(p.total, member.firstNumber)
			case slices.Contains(moreKeys, key):
				p.hasMarks, p.hasMore = true, p.hasMore || member.lastSetIn == holder.objects
			case key == "isLast":
				p.hasMarks, p.hasMore = true, p.hasMore || member.lastSetIn != holder.objects
			}
		}
	}
	return p
}

// missingPages takes files that name the same total for pages of one reply.
func missingPages(parts []*part) []string {
	const cure = "; fetch the other pages, and append them or give them as further files"
	records := map[int]int{} // by total
	for _, p := range parts {
		records[p.paging.total] += p.paging.records
	}
	allHaveMore := true
	for _, p := range parts {
		if total := p.paging.total; records[total] < total {
			return []string{
				fmt.Sprintf("has %d of the %d records that its total speaks of%s", records[total], total, cure),
			}
		}
		allHaveMore = allHaveMore && p.paging.hasMore
	}
	if allHaveMore {
		return []string{"ends with a page that says that more follow" + cure}
	}
	return nil
}
