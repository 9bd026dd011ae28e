// Package percent reads shares as people type them. Flags speak in percent, and
// the code in fractions; this is the one place where the first becomes the second.
package percent

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Parse reads "2%" or "2" as 0.02. A bare number between 0 and 1 could be a
// fraction or a percentage, so it is an error.
func Parse(text string) (float64, error) {
	number, marked := strings.CutSuffix(strings.TrimSpace(text), "%")
	p, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	switch {
	case err != nil || p < 0 || math.IsNaN(p) || math.IsInf(p, 0):
		return 0, fmt.Errorf("%q is not a percentage such as 2%%", text)
	case !marked && p > 0 && p < 1:
		return 0, fmt.Errorf("%q is ambiguous; write %s%% or %.6g%%", text, number, 100*p)
	}
	return p / 100, nil
}
