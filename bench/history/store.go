// Package history keeps results over commits, and finds where they changed.
//
// A store is a folder with one small JSON file for each result. Files are only
// ever added, under names that come from their content, so parallel jobs need no
// lock, adding twice adds once, and two branches merge without conflict.
package history

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/textfile"
)

// Version is the version of an entry's format.
const Version = 1

// The sources of an entry. Their figures are not comparable, so each has series
// of its own.
const (
	sourceRun  = "run"
	sourceFile = "file"
	sourceGate = "gate"
)

// An entry is one result of one commit on one machine.
type entry struct {
	Version int    `json:"version"`
	Source  string `json:"source"`
	Machine string `json:"machine"`
	Commit  string `json:"commit"`
	Base    string `json:"base,omitempty"` // that a gate compared with
	// Time and Depth put entries in order: the commit's date and its number of
	// ancestors. Where git does not know the commit, Time is that of the result.
	Time     time.Time `json:"time"`
	Depth    int       `json:"depth,omitempty"`
	Measured time.Time `json:"measured"`
	Values   []value   `json:"values"`

	warnings []string // about what of the input is not in Values
}

type value struct {
	Package string  `json:"package,omitempty"`
	Name    string  `json:"name"`
	Unit    string  `json:"unit"`
	Value   float64 `json:"value"`
	// A gate also knows the value at its base, the standard error of the
	// logarithm of their ratio, and from how many rounds that was estimated.
	Base   float64 `json:"base,omitempty"`
	Error  float64 `json:"error,omitempty"`
	Rounds int     `json:"rounds,omitempty"`
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9]+`)

func slug(text string, most int) string {
	text = unsafeInName.ReplaceAllString(strings.ToLower(text), "-")
	return strings.Trim(text[:min(len(text), most)], "-")
}

func (e *entry) save(store string) (path string, err error) {
	data, err := json.MarshalIndent(e, "", "\t")
	if err != nil {
		return "", err
	}
	machine, content := sha256.Sum256([]byte(e.Machine)), sha256.Sum256(data)
	dir := filepath.Join(store, fmt.Sprintf("%s-%x", slug(e.Machine, 48), machine[:3]))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	path = filepath.Join(dir, fmt.Sprintf("%s-%s-%x.json", e.Time.Format("20060102T150405"), slug(e.Commit, 12), content[:6]))
	return path, atomicfile.Write(path, append(data, '\n'))
}

func load(store string) (entries []entry, err error) {
	machines, err := os.ReadDir(store)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, machine := range machines {
		if !machine.IsDir() || strings.HasPrefix(machine.Name(), ".") {
			continue
		}
		files, err := os.ReadDir(filepath.Join(store, machine.Name()))
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if filepath.Ext(file.Name()) != ".json" || strings.HasPrefix(file.Name(), ".") {
				continue
			}
			var e entry
			if err := textfile.ReadVersioned(filepath.Join(store, machine.Name(), file.Name()), Version, &e); err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s holds no history; start it with sigbench history add", store)
	}
	return entries, nil
}
