package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// IsFolder reports whether path is a directory.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// OpenAll reads several run folders.
func OpenAll(dirs []string) (runs []*Run, err error) {
	for _, dir := range dirs {
		run, err := Open(dir)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// Open reads a run folder. One that was cut short has whatever it got to.
func Open(dir string) (*Run, error) {
	r := &Run{Dir: dir}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	if err = textfile.ReadVersioned(r.Path(ManifestFile), Version, &r.Manifest); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a run folder: it has no %s", dir, ManifestFile)
	} else if err != nil {
		return nil, err
	}
	if r.Bench, err = benchdata.ReadFile(r.Path(BenchFile)); errors.Is(err, fs.ErrNotExist) && !r.Manifest.Complete {
		r.Bench = new(benchdata.File)
	} else if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, "attack-") && strings.HasSuffix(name, ".json") {
			s := new(loadgen.Summary)
			if err := textfile.ReadVersioned(r.Path(name), loadgen.SummaryVersion, s); err != nil {
				return nil, err
			}
			r.Attacks = append(r.Attacks, s)
		}
	}
	if err := textfile.ReadVersioned(r.Path(CapacityFile), loadgen.SummaryVersion, &r.Capacity); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, name := range r.Manifest.Variants {
		if !filepath.IsLocal(name) || filepath.Clean(name) == "." {
			return nil, fmt.Errorf("%s: the variant %q is not a subfolder", r.Path(ManifestFile), name)
		}
		variant, err := Open(r.Path(name))
		if err != nil {
			return nil, err
		}
		r.Variants = append(r.Variants, variant)
	}
	slices.SortStableFunc(r.Attacks, func(a, b *loadgen.Summary) int { return a.Start.Compare(b.Start) })
	return r, nil
}
