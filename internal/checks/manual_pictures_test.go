package checks

import (
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	picture    = regexp.MustCompile(`!\[[^\]]*\]\(([^)]+)\)`)
	coordinate = regexp.MustCompile(`-?\d+(?:\.\d+)?`)
	placement  = regexp.MustCompile(` (?:d|x|y)="[^"]*"`)
)

func (p *page) comparePicture(name string) {
	charts, _ := filepath.Glob("*/charts/" + path.Base(name)) // a bad pattern finds nothing
	if len(charts) == 0 {
		charts, _ = filepath.Glob("*/" + path.Base(name)) // as the commands that read data draw them
	}
	if len(charts) != 1 {
		p.Fatalf("the page's commands drew %d charts called %s", len(charts), path.Base(name))
	}
	drawn, err := os.ReadFile(charts[0])
	if err != nil {
		p.Fatal(err)
	}
	committed, err := os.ReadFile(filepath.Join(p.root, name))
	if err != nil {
		p.Fatal(err)
	}
	if !samePicture(string(committed), string(drawn)) {
		p.Errorf("%s is out of date; run the page's commands, and copy %s over it", name, charts[0])
	}
}

// samePicture lets a position differ in its last digit, as it may on another kind of CPU.
func samePicture(a, b string) bool {
	split := func(svg string) (rest string, positions []float64) {
		rest = placement.ReplaceAllStringFunc(svg, func(attribute string) string {
			return coordinate.ReplaceAllStringFunc(attribute, func(number string) string {
				position, _ := strconv.ParseFloat(number, 64) // the pattern is a number's
				positions = append(positions, position)
				return "#"
			})
		})
		return rest, positions
	}
	restOfA, inA := split(a)
	restOfB, inB := split(b)
	return restOfA == restOfB && slices.EqualFunc(inA, inB, func(x, y float64) bool { return math.Abs(x-y) < 0.015 })
}

func TestPicturesDifferByMoreThanALastDigit(t *testing.T) {
	const svg = `<path fill="#0072b2" d="M81.99 17"/><text x="8" y="9">100</text>`
	for change, same := range map[[2]string]bool{
		{"81.99", "82"}: true, {"81.99", "82.09"}: false, {" 17", " 17 3 4"}: false, {">100", ">100.01"}: false,
		{"72b2", "72b3"}: false,
	} {
		if samePicture(svg, strings.Replace(svg, change[0], change[1], 1)) != same {
			t.Errorf("with %q: same is not %v", change, same)
		}
	}
}
