package decision

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
)

// An Answer is the type of a decision. Each is held as a float64.
type Answer string

// The answers.
const (
	YesNo  Answer = "yes-no" // 1 or 0
	Number Answer = "number" // finite
	Count  Answer = "count"  // a whole number from 0 to MaxCount
	Score  Answer = "score"  // higher goes first, and −∞ never
)

// MaxCount is the largest Count.
const MaxCount = 100_000

func (a Answer) accepts() string {
	switch a {
	case YesNo:
		return "true or false"
	case Count:
		return fmt.Sprintf("a whole number from 0 to %d", MaxCount)
	default:
		return "a number"
	}
}

func (a Answer) allows(x float64) bool {
	switch a {
	case YesNo:
		return x == 0 || x == 1
	case Count:
		return x >= 0 && x <= MaxCount && x == math.Trunc(x)
	case Score:
		return !math.IsNaN(x)
	default:
		return !math.IsNaN(x) && !math.IsInf(x, 0)
	}
}

// Read turns a program's decision into an answer for each item of the status.
func (a Answer) Read(decision json.RawMessage, shape *Shape, status reflect.Value) ([]float64, error) {
	var given any
	if err := json.Unmarshal(decision, &given); err != nil {
		return nil, err
	}
	items, isList := given.([]any)
	count := shape.Count(status)
	if shape.list == nil || (count == 1 && !isList) { // R writes a list of one as that one
		items = []any{given}
	}
	if len(items) != count {
		return nil, fmt.Errorf("it must be a list with %s for each of the %d %s", a.accepts(), count, shape.list.key)
	}
	answers := make([]float64, count)
	for i, item := range items {
		answers[i] = a.numberOf(item)
		if _, asked := shape.Item(status, i); !asked {
			answers[i] = math.Inf(-1)
		} else if !a.allows(answers[i]) && shape.list == nil {
			return nil, fmt.Errorf("it must be %s", a.accepts())
		} else if !a.allows(answers[i]) {
			return nil, fmt.Errorf("its item %d must be %s", i+1, a.accepts())
		}
	}
	return answers, nil
}

// numberOf returns NaN for a value of the wrong type.
func (a Answer) numberOf(value any) float64 {
	switch v := value.(type) {
	case float64:
		return v
	case bool:
		if a == YesNo {
			return oneIf(v)
		}
	case nil:
		if a == Score {
			return math.Inf(-1)
		}
	}
	return math.NaN()
}

func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
