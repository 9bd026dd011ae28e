package percent

import "testing"

func TestParse(t *testing.T) {
	const bad = -1
	for text, want := range map[string]float64{
		"2%": 0.02, " 50 % ": 0.5, "2": 0.02, "0": 0, "0.5%": 0.005,
		"0.5": bad, "-1%": bad, "NaN%": bad, "Inf": bad, "": bad,
	} {
		got, err := Parse(text)
		if err != nil {
			got = bad
		}
		if got != want || want == bad && err == nil {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}
