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
	for _, use := range file.Use {
		if err := t.redirectUse(file, use, shared); err != nil {
			return err
		}
	}
	dir := filepath.Dir(t.workspace)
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

// redirectUse edits one use of the workspace and, if it is in the repository, its go.mod.
func (t *tree) redirectUse(file *modfile.WorkFile, use *modfile.Use, shared bool) error {
	top := filepath.Dir(t.workspace)
	dir := t.redirect(top, use.Path)
	setPath(use.Syntax, dir)
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(top, dir)
	}
	if _, ours := within(t.root, dir); !ours {
		return nil
	}
	modFile := filepath.Join(dir, "go.mod")
	if shared && !exists(modFile) {
		return file.DropUse(use.Path)
	}
	t.modules = append(t.modules, dir)
	return t.redirectModFile(modFile, dir, top)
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
		if err := t.redirectVendorRecord(top, old, path); err != nil {
			return false, err
		}
	}
	return changed, nil
}

// redirectVendorRecord repeats a change to a replacement in the record of top's
// vendor directory, which go holds against go.mod.
func (t *tree) redirectVendorRecord(top, old, path string) error {
	record, err := os.ReadFile(vendorRecord(top))
	if err != nil {
		return nil // nothing is vendored
	}
	mention := regexp.MustCompile(`(?m) => ` + regexp.QuoteMeta(old) + `\r?$`)
	record = mention.ReplaceAllLiteral(record, []byte(" => "+path))
	return t.rewrite(vendorRecord(top), record)
}

// setPath sets the directory that a use or a replace ends with.
func setPath(line *modfile.Line, path string) {
	line.Token[len(line.Token)-1] = modfile.AutoQuote(path)
}

func vendorRecord(dir string) string { return filepath.Join(dir, "vendor", "modules.txt") }
