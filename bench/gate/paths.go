package gate

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// within returns path relative to dir, if it is dir or below it.
func within(dir, path string) (rel string, ok bool) {
	rel, err := filepath.Rel(dir, path)
	return rel, err == nil && filepath.IsLocal(rel)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// holdsAny reports whether one of the paths is dir or below it. All are clean.
func holdsAny(dir string, paths []string) bool {
	prefix := dir + string(filepath.Separator)
	return slices.ContainsFunc(paths, func(path string) bool {
		return path == dir || strings.HasPrefix(path, prefix)
	})
}
