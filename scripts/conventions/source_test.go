package conventions

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"strings"
	"testing"
)

var (
	repository = os.DirFS("../..")
	positions  = token.NewFileSet()
)

// sources parses the Go files that people write, by their paths from the root.
func sources(t *testing.T) map[string]*ast.File {
	t.Helper()
	files := map[string]*ast.File{}
	err := fs.WalkDir(repository, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == ".git"):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go"):
			return nil
		}
		text, err := fs.ReadFile(repository, path)
		if err != nil {
			return err
		}
		files[path], err = parser.ParseFile(positions, path, text, parser.SkipObjectResolution)
		return err
	})
	if err != nil || files["core/doc.go"] == nil {
		t.Fatalf("the repository could not be read: %v", err)
	}
	return files
}
