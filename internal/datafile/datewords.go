package datafile

import (
	_ "embed"
	"strconv"
	"strings"
)

// A dateWord is what a word in a date means.
type dateWord struct {
	kind  wordKind
	value int
}

type wordKind int

const (
	filling     wordKind = iota + 1
	monthName            // from 1
	monthSuffix          // makes a month of the number before it
	halfOfDay            // in hours
	zoneName             // in minutes east of Greenwich
	sharedZone           // likewise, but other zones have that name too
)

//go:embed datewords.txt
var dateWordTable string

var dateWords = func() map[string]dateWord {
	words := map[string]dateWord{}
	forEachDateWord(func(word string, meaning dateWord) { words[word] = meaning })
	return words
}()

func forEachDateWord(visit func(word string, meaning dateWord)) {
	for line := range strings.Lines(dateWordTable) {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0] == "#" {
			continue
		}
		for i, entry := range fields[2:] {
			var meaning dateWord
			switch fields[0] {
			case "months":
				meaning = dateWord{monthName, i + 1}
			case "halves":
				meaning = dateWord{halfOfDay, 12 * i}
			case "suffix":
				meaning = dateWord{kind: monthSuffix}
			case "zone", "shared-zone":
				meaning.kind = zoneName
				if fields[0] == "shared-zone" {
					meaning.kind = sharedZone
				}
				meaning.value, _ = strconv.Atoi(fields[1]) // The table is ours.
			default:
				meaning = dateWord{kind: filling}
			}
			for word := range strings.SplitSeq(entry, "|") {
				visit(word, meaning)
			}
		}
	}
}
