package gate

import (
	"fmt"
	"path/filepath"
	"slices"
)

// checkPointers fails where a benchmark would read a Git LFS pointer for data on
// one side alone, or is known to on both.
func (g *gate) checkPointers(sides [2]side) error {
	if harmful := sides[work].harmfulPointers(sides[base]); len(harmful) > 0 {
		return pointerError(work, harmful, "run git lfs pull, or check out with lfs: true (GitHub)")
	}
	if harmful := sides[base].harmfulPointers(sides[work]); len(harmful) > 0 {
		return pointerError(base, harmful, "run git lfs install, and unset GIT_LFS_SKIP_SMUDGE")
	}
	if pointers := sides[work].pointers; len(pointers) > 0 {
		g.warn("both sides have Git LFS pointers in place of " + someOf(pointers))
	}
	return nil
}

func (s side) harmfulPointers(other side) (harmful []string) {
	for _, pointer := range s.pointers {
		path := filepath.FromSlash(pointer)
		onBoth := slices.Contains(other.pointers, pointer)
		if !onBoth || s.isTestData(path) || s.build.compiles(path) {
			harmful = append(harmful, pointer)
		}
	}
	return harmful
}

func pointerError(side int, pointers []string, cure string) error {
	return fmt.Errorf("%s has Git LFS pointers in place of %s; %s", sideNames[side], someOf(pointers), cure)
}
