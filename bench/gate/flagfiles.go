package gate

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// redirectFlags gives this side its own versions of the files that GOFLAGS names.
func (t *tree) redirectFlags(e goEnv) error {
	if profile := e.value("pgo"); filepath.IsAbs(profile) {
		t.flags = append(t.flags, "-pgo="+t.translate(profile))
	}
	if modFile := e.value("modfile"); modFile != "" {
		t.flags = append(t.flags, "-modfile="+t.locate(modFile))
	}
	if overlay := e.value("overlay"); overlay != "" {
		if err := t.redirectOverlay(t.locate(overlay)); err != nil {
			return fmt.Errorf("-overlay in GOFLAGS: %w", err)
		}
	}
	return nil
}

// locate returns the place in the mirror of a file that the user has named.
func (t *tree) locate(path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.checkout.dir(), path)
	}
	if copied := t.translate(path); copied != path {
		return copied
	}
	return t.mirrored(path)
}

func (t *tree) redirectOverlay(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var theirs, ours struct{ Replace map[string]string }
	if err := json.Unmarshal(data, &theirs); err != nil {
		return err
	}
	ours.Replace = map[string]string{}
	for file, replacement := range theirs.Replace {
		ours.Replace[t.redirect(t.dir, file)] = t.redirect(t.dir, replacement)
	}
	data, err = json.Marshal(ours)
	if err != nil {
		return err
	}
	t.flags = append(t.flags, "-overlay="+path)
	return t.rewrite(path, data)
}
