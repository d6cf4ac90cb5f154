package drawing

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/internal/wording"
)

// bounded keeps the arithmetic on a value from overflowing.
func bounded(x float64) float64 { return min(max(x, -1e300), 1e300) }

// A span is the range of some values. The zero span is empty.
type span struct {
	low, high float64
	used      bool
}

func (s *span) cover(values ...float64) {
	for _, x := range values {
		x = bounded(x)
		if !s.used {
			*s = span{x, x, true}
		}
		s.low, s.high = min(s.low, x), max(s.high, x)
	}
}

func (s *span) coverInterval(interval *[2]float64) {
	if interval != nil {
		s.cover(interval[:]...)
	}
}

// widened returns a wider span in place of one that has no width but for rounding errors.
func (s span) widened() span {
	size := max(math.Abs(s.low), math.Abs(s.high))
	switch {
	case size < 1e-290:
		return span{-1, 1, true}
	case s.high-s.low <= 1e-10*size:
		return span{s.low - size/20, s.high + size/20, true}
	}
	return s
}

// A crowding reports whether the ticks' labels would touch if they were this share of the axis apart.
type crowding func(ticks []plot.Tick, share float64) bool

// scale sets an axis to cover the data, with as many ticks as fit its length.
func scale(axis *plot.Axis, spec chart.Axis, data span, length vg.Length, vertical bool) {
	const margin = 0.045
	crowded := func(ticks []plot.Tick, share float64) bool {
		needed := 1.8 * textSize
		for _, tick := range ticks {
			if !vertical {
				needed = max(needed, widthOf(tick.Label, textSize)+1.2*textSize)
			}
		}
		return length*vg.Length(share) < needed
	}
	data.cover(spec.Include...)
	data = data.widened()
	switch {
	case len(spec.Names) > 0:
		axis.Min, axis.Max = -0.5, float64(len(spec.Names))-0.5
		axis.Tick.Marker = nameTicks(spec.Names, length, vertical)
		if vertical {
			axis.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
		}
	case spec.Log && data.low > 1e-150 && data.high < 1e150 && data.high >= 10*data.low:
		pad := math.Pow(data.high/data.low, margin)
		axis.Min, axis.Max, axis.Scale = data.low/pad, data.high*pad, plot.LogScale{}
		axis.Tick.Marker = logTicks(axis.Min, axis.Max, crowded)
	default:
		pad := margin * (data.high - data.low)
		axis.Min, axis.Max = data.low-pad, data.high+pad
		axis.Tick.Marker = roundTicks(spec, axis.Min, axis.Max, crowded)
	}
}

// roundTicks are the closest multiples of 1, 2 or 5 times a power of ten that are not crowded,
// unless that leaves fewer than two.
func roundTicks(spec chart.Axis, low, high float64, crowded crowding) (ticks plot.ConstantTicks) {
	power := int(math.Floor(math.Log10((high - low) / 10)))
	if spec.Whole && math.Floor(high) >= low {
		power = max(power, 0)
	}
	for ; ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			var wider plot.ConstantTicks
			for i := math.Ceil(low / step); i*step <= high; i++ {
				tick := plot.Tick{Value: i * step, Label: tickLabel(i*step, -power, spec.Percent)}
				if size := max(-low, high); size >= 1e6 && size < 1e10 && power >= 4 && i != 0 && !spec.Percent {
					tick.Label = tickLabel(tick.Value/1e6, max(6-power, 0), false) + "M" // so that more of them fit
				}
				wider = append(wider, tick)
			}
			if len(wider) < 2 && ticks != nil {
				return ticks
			}
			ticks = wider
			if len(ticks) <= 8 && !crowded(ticks, step/(high-low)) {
				return ticks
			}
		}
	}
}

func tickLabel(x float64, decimals int, percent bool) string {
	if percent {
		return tickLabel(100*x, decimals-2, false) + "%"
	}
	return strings.Replace(wording.Fixed(x, decimals), "-", "−", 1)
}

func logTicks(low, high float64, crowded crowding) (ticks plot.ConstantTicks) {
	decades := math.Log10(high / low)
	for stride := 1; ; stride++ {
		ticks = nil
		for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power += stride {
			decade := math.Pow10(power)
			ticks = append(ticks, plot.Tick{Value: decade, Label: tickLabel(decade, -power, false)})
			for digit := 2.0; digit < 10 && decades < 6; digit++ {
				tick := plot.Tick{Value: digit * decade}
				if digit == 3 && decades < 2.5 {
					tick.Label = tickLabel(tick.Value, -power, false)
				}
				ticks = append(ticks, tick)
			}
		}
		if decades < 2.5 || !crowded(ticks, float64(stride)/decades) {
			return slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
		}
	}
}

// nameTicks labels every name, or every so many if they would touch.
func nameTicks(names []string, length vg.Length, vertical bool) (ticks plot.ConstantTicks) {
	each, needed, room := length/vg.Length(len(names)), textSize+1, 0.42*Width
	if !vertical {
		room = max(each-4, 5*textSize)
		for _, name := range names {
			needed = max(needed, min(widthOf(name, textSize), room)+4)
		}
	}
	for i := 0; i < len(names); i += int(math.Ceil(float64(needed/each) - 1e-9)) {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(names[i], textSize, room)})
	}
	return ticks
}

// cellLabel shows a heat map's value with the digits that tell it from the others.
func cellLabel(x float64, values span) string {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(values.high-values.low, 'e', 0, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return tickLabel(x, 2-power, false)
}
