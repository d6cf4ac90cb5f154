package maintenance

import (
	"math"

	"github.com/plansim/plansim/engine/random"
)

// A choice picks an index by its share, or -1 for what the shares leave over.
type choice struct {
	shares  []float64
	certain bool // nothing needs to be drawn
	last    int  // what is left over goes here
}

func newChoice(shares []float64) choice {
	c, total, options := choice{shares: shares, last: -1}, 0.0, 0
	for i, share := range shares {
		if share > 0 {
			total, options, c.last = total+share, options+1, i
		}
	}
	if math.Abs(total-1) > shareSlack {
		options, c.last = options+1, -1
	}
	c.certain = options == 1
	return c
}

func (c *choice) pick(draws *random.Stream) int {
	// A certain choice uses its draw too, so that the request's later ones stay the same
	// in a scenario where this choice is not certain.
	u := draws.Float64()
	if !c.certain {
		for i, share := range c.shares {
			u -= share
			if u < 0 {
				return i
			}
		}
	}
	return c.last
}
