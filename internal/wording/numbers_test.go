package wording

import "testing"

func TestMeansAreRoundedToTheirIntervals(t *testing.T) {
	around := func(mean, half float64) string {
		return Measure{Mean: mean, CI: &[2]float64{mean - half, mean + half}}.String()
	}
	for _, c := range [][2]string{
		{around(6891.04, 3.14), "6,891.0 ± 3.1"},
		{around(-123456.7, 1234), "-123,500 ± 1,200"},
		{around(1.23456, 0.0996), "1.23 ± 0.10"},
		{around(-0.0001, 0.5), "0.00 ± 0.50"},
		{around(1.23456e-12, 2e-15), "1.2346e-12 ± 2.0e-15"},
		{around(1.23456e20, 3e18), "1.235e+20 ± 3.0e+18"},
		{around(9, 0), "9"},
		{around(-6748777.45142, 1e-9), "-6,748,777.45"},
		{Measure{Mean: 1, CI: &[2]float64{0.963, 1}}.String(), "1 -0.037 +0"},
		{Measure{1e-13, &[2]float64{-1e-13, 3e-13}, 5000}.String(), "0"},
		{Plain(6892.6158, 0.3), "6,892.6"},
		{Plain(0.000123456789, 0), "0.000123457"},
		{Signed("0.00 ± 0.50") + Signed("2") + Signed("-2") + Signed(Percent(0, 4)), "0.00 ± 0.50+2-20%"},
		{Percent(122, -6892) + Percent(1, 0), "1.8%"},
		{Duration(7e4) + ", " + Duration(0.2), "about 19 hours, a second or less"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
