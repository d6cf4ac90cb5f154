package datafile

import "strings"

// A dateWord is what a word in a date means.
type dateWord struct {
	kind  wordKind
	value int
}

type wordKind int

const (
	filling    wordKind = iota + 1
	monthName           // from 1
	halfOfDay           // in hours
	zoneName            // in minutes east of Greenwich
	sharedZone          // likewise, but other zones have that name too
)

// monthNames are English, German, French, Spanish, Italian, Portuguese and Dutch.
var monthNames = [12]string{
	"january januar jänner janvier enero gennaio janeiro januari",
	"february februar février fevrier febrero febbraio fevereiro februari",
	"march märz mär mrz mars marzo março maart mrt",
	"april avril abril aprile",
	"may mai mayo maggio maio mei",
	"june juni juin junio giugno junho",
	"july juli juillet julio luglio julho",
	"august août aout agosto augustus",
	"september septembre septiembre settembre setembro",
	"october oktober octobre octubre ottobre outubro",
	"november novembre noviembre novembro",
	"december dezember décembre diciembre dicembre dezembro",
}

var zoneHours = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3,
	"jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
	"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}

var dateWords = func() map[string]dateWord {
	words := map[string]dateWord{"am": {halfOfDay, 0}, "pm": {halfOfDay, 12}}
	for month, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			letters := []rune(name)
			for _, length := range []int{3, 4, len(letters)} {
				words[string(letters[:min(length, len(letters))])] = dateWord{monthName, month + 1}
			}
		}
	}
	delete(words, "jui") // June or July
	for name, hours := range zoneHours {
		words[name] = dateWord{zoneName, 60 * hours}
	}
	words["cst"], words["bst"], words["ist"] = dateWord{sharedZone, -6 * 60}, dateWord{sharedZone, 60}, dateWord{sharedZone, 5*60 + 30}
	for word := range strings.FieldsSeq(`t at of de um à uhr st nd rd th er 年 月 日
		mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday`) {
		words[word] = dateWord{kind: filling}
	}
	return words
}()
