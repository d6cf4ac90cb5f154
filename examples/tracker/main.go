// Tracker prints export.csv: a made-up year of tickets in the shape of a Jira export.
//
// Four people work from 9 to 5, Monday to Friday, and take the oldest ticket first. Ten tickets
// come in a working week, at random. One in ten is never taken up, and the others need a
// lognormal effort with a mean of 15 person-hours and a coefficient of variation of 1.
package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/engine/random"
)

func main() {
	const people, year, meanGap, abandoned = 4, 52 * 40, 4, 0.1
	draws, efforts := random.NewSource(1, 0).Stream("tickets"), random.LognormalWithMean(15, 1)
	freeAt := make([]float64, people)
	fmt.Println("Issue key,Status,Created,Resolved,Time Spent")
	for key, now := 1, 0.0; now < year; key, now = key+1, now+meanGap*draws.Exp() {
		status, resolved, seconds := "To Do", "", ""
		if !draws.Bernoulli(abandoned) {
			effort := math.Ceil(4*efforts.Sample(draws)) / 4
			slices.Sort(freeAt)
			freeAt[0] = max(freeAt[0], now) + effort
			if freeAt[0] < year {
				status, resolved, seconds = "Done", date(freeAt[0]), fmt.Sprint(int(3600*effort))
			}
		}
		fmt.Printf("SHOP-%d,%s,%s,%s,%s\n", key, status, date(now), resolved, seconds)
	}
}

func date(workingHours float64) string {
	day := int(workingHours / 8)
	morning := time.Date(2025, time.January, 6+day/5*7+day%5, 9, 0, 0, 0, time.UTC)
	return morning.Add(time.Duration(math.Mod(workingHours, 8) * float64(time.Hour))).Format("02/Jan/06 3:04 PM")
}
