package gate

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sigbench/sigbench/bench/gate/internal/objcode"
	"github.com/sigbench/sigbench/bench/gate/internal/trap"
)

var (
	// testTables list the tests of a binary. What a benchmark does is not affected by the others.
	testTables = []string{"main.tests", "main.benchmarks", "main.fuzzTargets", "main.examples"}
	// processStarters get traps too: a benchmark may start its own binary, and not mind if that dies.
	processStarters = []string{"syscall.forkExec", "syscall.Exec"}
)

// A compiled is a test binary, with the code of the packages that an edit can affect.
type compiled struct {
	*trap.Binary
	paths   []string // of those packages
	listing *objcode.Listing
}

// setTraps gives a layout binaries that die on entering a function that has changed.
// It returns nil for them if none has.
func (s *sifter) setTraps(ctx context.Context, l *layout, edited map[string]bool) ([]*trap.Binary, error) {
	if !trap.Supported() {
		system := runtime.GOOS + "/" + runtime.GOARCH
		return nil, doubt("Go source differs, and the gate cannot follow that on " + system)
	}
	var sides [2]compiled
	group, ctx := errgroup.WithContext(ctx)
	for side := range sides {
		l.binaries[side] = filepath.Join(s.scratch, fmt.Sprintf("%d-traps.test.exe", side))
		group.Go(func() error {
			return s.pool.withOne(ctx, func([]int) (err error) {
				sides[side], err = s.compile(ctx, l, side, l.programs[side].dependents(edited))
				return err
			})
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if !slices.Equal(sides[base].Inits, sides[work].Inits) {
		return nil, doubt("other packages are initialised, or in another order")
	}
	names := changedFunctions(sides)
	if len(names) == 0 {
		return nil, nil
	}
	for _, c := range sides {
		if err := c.Set(slices.Concat(names, processStarters)); err != nil {
			return nil, err
		}
	}
	return []*trap.Binary{sides[base].Binary, sides[work].Binary}, nil
}

// compile builds one side's binary, and lists the code of the packages with those paths.
func (s *sifter) compile(ctx context.Context, l *layout, side int, paths []string) (c compiled, err error) {
	t := s.trees[side]
	messages, err := os.CreateTemp(s.scratch, "listing") // of up to hundreds of megabytes
	if err != nil {
		return c, err
	}
	defer func() { _ = os.Remove(messages.Name()) }() // it goes with the scratch folder at the latest
	defer messages.Close()
	patterns := append(slices.Clone(paths), l.path) // whose flags also serve for its tests
	cmd := t.goCommand(ctx, slices.Concat(
		[]string{"test", "-c", "-vet=off", "-o", l.binaries[side], "-json=false", "-x=false"},
		t.flags,
		s.env.appending("gcflags", patterns, "-S -dwarf=false"),
		s.env.appending("asmflags", patterns, "-S"),
		s.env.appending("ldflags", []string{l.path}, "-s=false -w"),
		[]string{l.dirs[side]})...)
	cmd.Stderr = messages
	if err := cmd.Run(); err != nil {
		return c, fmt.Errorf("listing the code of %s: %w", t.name, err)
	}
	if _, err := messages.Seek(0, io.SeekStart); err != nil {
		return c, err
	}
	c.listing, err = objcode.Parse(messages)
	if err != nil {
		return c, err
	}
	for _, path := range paths {
		if !c.listing.HasPackage(path) {
			return c, fmt.Errorf("the compiler has not listed the code of %s", path)
		}
	}
	c.paths = paths
	c.Binary, err = trap.Open(l.binaries[side])
	return c, err
}

// appending returns the arguments that add ours to a tool's flags for some packages. Only
// the last value that matches a package counts, so each of the user's is repeated with ours.
func (e goEnv) appending(flag string, packages []string, ours string) (args []string) {
	for _, path := range packages {
		args = append(args, fmt.Sprintf("-%s=%s=%s", flag, path, ours))
	}
	for _, theirs := range e.values(flag) {
		args = append(args, fmt.Sprintf("-%s=%s", flag, strings.TrimSpace(theirs+" "+ours)))
	}
	return args
}

// changedFunctions returns those of either binary that may not be the same in the other.
// It does not rest on the listings alone.
func changedFunctions(sides [2]compiled) []string {
	inListings := objcode.Changed(sides[base].listing, sides[work].listing, testTables...)
	changed := map[string]bool{}
	for side, c := range sides {
		for name, functions := range c.Functions {
			others := sides[1-side].Functions[name]
			if inListings[name] || !trap.SameSizes(functions, others) || c.lacksListingOf(name) {
				changed[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(changed))
}

// lacksListingOf reports whether a function is from a package that an edit can affect, yet
// is not listed by that name. The go command rewrites cgo's names, for one.
func (c compiled) lacksListingOf(function string) bool {
	if c.listing.HasFunction(function) {
		return false
	}
	name := strings.ReplaceAll(function, "%2e", ".")
	return slices.ContainsFunc(c.paths, func(path string) bool { return strings.HasPrefix(name, path+".") })
}
