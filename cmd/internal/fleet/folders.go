package fleet

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/sigbench/sigbench/internal/atomicfile"
)

// Run has every worker do a run, and writes their folders into dir, named for
// their nodes. It reports whether a target gave a wrong answer.
func (f *Fleet) Run(
	ctx context.Context, dir string, quick bool, isas []string,
) (folders []string, wrong bool, err error) {
	results, err := f.order(ctx, Order{Run: true, Quick: quick, ISAs: isas})
	for i, r := range results {
		if r == nil || len(r.Files) == 0 {
			continue
		}
		folder := filepath.Join(dir, folderName(r.Node))
		if slices.Contains(folders, folder) {
			f.options.Say("two workers shared the node " + r.Node + ", and so disturbed each other's figures")
			folder += fmt.Sprint("+", i)
		}
		folders = append(folders, folder)
		wrong = wrong || r.Wrong
		errWrite := writeFolder(folder, r.Files)
		err = cmp.Or(err, errWrite)
	}
	if failed := failedWorkers(results); len(failed) > 0 {
		errLacking := fmt.Errorf("%w: there is no whole run from the workers %v", ErrIncomplete, failed)
		err = cmp.Or(err, ctx.Err(), errLacking)
	}
	return folders, wrong, err
}

func failedWorkers(results []*result) []int {
	var indexes []int
	for i, r := range results {
		if r == nil || r.Error != "" {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// unsafeInName matches what would make a name a path, a hidden file or an option.
var unsafeInName = regexp.MustCompile(`[^\w.-]+|^[.-]+`)

func folderName(node string) string {
	if node == "" {
		return "node"
	}
	return unsafeInName.ReplaceAllString(node, "_")
}

// readFolder returns the files below dir by their paths, for a worker to send.
// After an error it returns those that it got to.
func readFolder(dir string) (map[string][]byte, error) {
	folder := os.DirFS(dir)
	files := map[string][]byte{}
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files[path], err = fs.ReadFile(folder, path)
		return err
	})
	return files, err
}

// writeFolder stores the files that a worker has sent.
func writeFolder(dir string, files map[string][]byte) error {
	for name, data := range files {
		if !filepath.IsLocal(name) {
			return fmt.Errorf("a worker sent the file %q, which is outside its folder", name)
		}
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := atomicfile.Write(path, data); err != nil {
			return err
		}
	}
	return nil
}
