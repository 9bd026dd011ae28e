package gitrepo

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
)

// A conversion is the attributes that make a file differ from what git stores.
type conversion struct{ filter, text, eol, ident, encoding string }

func (c call) conversions(ctx context.Context, files []string) (map[string]conversion, error) {
	names := []string{"filter", "text", "eol", "ident", "working-tree-encoding"}
	c.paths = files
	records, err := c.records(ctx, append([]string{"check-attr", "--stdin", "-z"}, names...)...)
	const perAttribute = 3 // the path, the name and the value
	all := map[string]conversion{}
	for file := range slices.Chunk(records, perAttribute*len(names)) {
		value := func(i int) string { return file[perAttribute*i+2] }
		all[file[0]] = conversion{value(0), value(1), value(2), value(3), value(4)}
	}
	return all, err
}

// findPointers returns the files below dir that Git LFS has not filled in.
func findPointers(dir string, files []string, conversions map[string]conversion) (pointers []string) {
	for _, path := range files {
		if conversions[path].filter == "lfs" && isPointer(filepath.Join(dir, path)) {
			pointers = append(pointers, path)
		}
	}
	return pointers
}

func isPointer(path string) bool {
	const longestPointer = 1024 // by the specification of Git LFS
	info, err := os.Lstat(path)
	if err != nil || info.Size() > longestPointer {
		return false
	}
	data, _ := os.ReadFile(path)
	return bytes.HasPrefix(data, []byte("version https://")) && bytes.Contains(data, []byte("\noid sha256:"))
}
