package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"golang.org/x/mod/modfile"
)

// chooseWorkspace gives this side the go.work that go would use there, given the
// one that it uses in the checkout.
func (t *tree) chooseWorkspace(ctx context.Context, inCheckout string) error {
	env, err := readGoEnv(ctx, t.dir, nil)
	if err != nil || !filepath.IsAbs(env.Work) {
		return err
	}
	_, inMirror := within(t.mirror, env.Work)
	switch {
	case inMirror:
		t.workspace = env.Work
	case env.Work == inCheckout: // GOWORK names it
		t.workspace = t.locate(inCheckout)
		t.env = []string{"GOWORK=" + t.workspace}
		if !exists(t.workspace) {
			return fmt.Errorf("GOWORK names %s, which %s lacks", inCheckout, t.name)
		}
	default: // one above the temporary folder has nothing to do with the repository
		t.env = []string{"GOWORK=off"}
	}
	return nil
}

// redirectModules makes every use and replace that leads into the repository lead
// to this side's copy. A workspace that is shared by both sides may name modules
// that only the other has, and loses those.
func (t *tree) redirectModules(ctx context.Context, sharedWorkspace bool) error {
	if t.workspace != "" {
		return t.redirectWorkspace(sharedWorkspace)
	}
	env, err := readGoEnv(ctx, t.dir, t.env)
	if err != nil {
		return err
	}
	if _, ok := within(t.mirror, env.Mod); !ok {
		return nil
	}
	dir := filepath.Dir(env.Mod)
	t.modules = []string{dir}
	file := env.Mod
	if chosen := env.value("modfile"); chosen != "" {
		file = t.locate(chosen)
	}
	return t.redirectModFile(file, dir, dir)
}

func (t *tree) redirectWorkspace(shared bool) error {
	data, err := os.ReadFile(t.workspace)
	if err != nil {
		return err
	}
	file, err := modfile.ParseWork(t.workspace, data, nil)
	if err != nil {
		return nil // go will explain it, or checkInputs what comes of it
	}
	dir := filepath.Dir(t.workspace)
	for _, use := range file.Use {
		path := t.redirect(dir, use.Path)
		setPath(use.Syntax, path)
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		if _, ours := within(t.root, path); !ours {
			continue
		}
		modFile := filepath.Join(path, "go.mod")
		if shared && !exists(modFile) {
			err = file.DropUse(use.Path)
		} else {
			t.modules = append(t.modules, path)
			err = t.redirectModFile(modFile, path, dir)
		}
		if err != nil {
			return err
		}
	}
	if _, err := t.redirectReplacements(file.Replace, dir, dir); err != nil {
		return err
	}
	file.Cleanup()
	sums, _ := os.ReadFile(t.workspace + ".sum") // go may add to it, so it must not be a link
	if err := t.rewrite(t.workspace+".sum", sums); err != nil {
		return err
	}
	return t.rewrite(t.workspace, modfile.Format(file.Syntax))
}

// redirectModFile edits the go.mod of the module in dir, whose vendor directory,
// if any, is in top.
func (t *tree) redirectModFile(path, dir, top string) error {
	data, _ := os.ReadFile(path)
	file, err := modfile.Parse(path, data, nil)
	if err != nil {
		return nil // go will explain it, or checkInputs what comes of it
	}
	changed, err := t.redirectReplacements(file.Replace, dir, top)
	if err != nil || !changed {
		return err
	}
	return t.rewrite(path, modfile.Format(file.Syntax))
}

func (t *tree) redirectReplacements(all []*modfile.Replace, dir, top string) (changed bool, err error) {
	for _, replace := range all {
		old := replace.New.Path
		path := t.redirect(dir, old)
		if replace.New.Version != "" || path == old {
			continue
		}
		changed = true
		setPath(replace.Syntax, path)
		// go holds the vendor directory's record of each replacement against go.mod.
		record, err := os.ReadFile(vendorRecord(top))
		if err != nil {
			continue
		}
		mention := regexp.MustCompile(`(?m) => ` + regexp.QuoteMeta(old) + `\r?$`)
		record = mention.ReplaceAllLiteral(record, []byte(" => "+path))
		if err := t.rewrite(vendorRecord(top), record); err != nil {
			return false, err
		}
	}
	return changed, nil
}

// setPath sets the directory that a use or a replace ends with.
func setPath(line *modfile.Line, path string) {
	line.Token[len(line.Token)-1] = modfile.AutoQuote(path)
}

func vendorRecord(dir string) string { return filepath.Join(dir, "vendor", "modules.txt") }
