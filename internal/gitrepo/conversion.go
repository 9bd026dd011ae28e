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

// conversions asks git for the conversion of each file.
func (c call) conversions(ctx context.Context, files []string) (map[string]conversion, error) {
	names := []string{"filter", "text", "eol", "ident", "working-tree-encoding"}
	args := append([]string{"check-attr", "--stdin", "-z"}, names...)
	c.paths = files
	records, err := c.records(ctx, args...)
	if err != nil {
		return nil, err
	}
	all := map[string]conversion{}
	for record := range slices.Chunk(records, 3) {
		path, name, value := record[0], record[1], record[2]
		attributes := all[path]
		attributes.set(name, value)
		all[path] = attributes
	}
	return all, nil
}

func (c *conversion) set(name, value string) {
	switch name {
	case "filter":
		c.filter = value
	case "text":
		c.text = value
	case "eol":
		c.eol = value
	case "ident":
		c.ident = value
	case "working-tree-encoding":
		c.encoding = value
	}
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
