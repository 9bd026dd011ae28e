package gate

import (
	"fmt"
	"path/filepath"
	"slices"
)

// checkPointers fails where a benchmark would read a Git LFS pointer for data on
// one side alone, or is known to on both.
func (g *gate) checkPointers(sides [2]side) error {
	for _, i := range []int{work, base} {
		var harmful []string
		for _, pointer := range sides[i].pointers {
			path := filepath.FromSlash(pointer)
			onBoth := slices.Contains(sides[1-i].pointers, pointer)
			if !onBoth || sides[i].isTestData(path) || sides[i].build.compiles(path) {
				harmful = append(harmful, pointer)
			}
		}
		cure := "run git lfs pull, or check out with lfs: true (GitHub)"
		if i == base {
			cure = "run git lfs install, and unset GIT_LFS_SKIP_SMUDGE"
		}
		if len(harmful) > 0 {
			return fmt.Errorf("%s has Git LFS pointers in place of %s; %s",
				sideNames[i], someOf(harmful), cure)
		}
	}
	if pointers := sides[work].pointers; len(pointers) > 0 {
		g.warn("both sides have Git LFS pointers in place of " + someOf(pointers))
	}
	return nil
}
