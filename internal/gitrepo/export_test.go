package gitrepo

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// repository runs a script in a new repository. In it, commit commits everything.
func repository(t *testing.T, script string) *Repo {
	for _, tool := range []string{"git", "sh", "diff"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	t.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(t.TempDir(), "config"))
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	dir := filepath.Join(t.TempDir(), "repo")
	sh(t, filepath.Dir(dir), `
		git config --global user.name test
		git config --global user.email test@example.com
		git config --global protocol.file.allow always
		commit() { git add -A; git commit -qm change; }
		git init -q repo
		cd repo
		`+script)
	r, err := Open(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func sh(t *testing.T, dir, script string) {
	t.Helper()
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

func exportBase(t *testing.T, r *Repo) (dir string, pointers []string) {
	t.Helper()
	dir = t.TempDir()
	pointers, err := r.Export(t.Context(), "base", dir)
	if err != nil {
		t.Fatal(err)
	}
	return dir, pointers
}

const lfs = `git lfs install; git lfs track '*.dat'; seq 1000 >same.dat; seq 2000 >edited.dat
	commit; git tag base; seq 3000 >edited.dat; commit
	`

func needLFS(t *testing.T) {
	if _, err := exec.LookPath("git-lfs"); err != nil {
		t.Skip(err)
	}
}

func TestExportEqualsAFreshClone(t *testing.T) {
	for name, script := range map[string]string{
		"attributes that the work tree has dropped": `
			git config --global filter.caps.smudge 'tr a-z A-Z'
			git config --global filter.caps.clean 'tr A-Z a-z'
			printf 'a eol=crlf\nb filter=caps\nc ident\nd export-ignore\ne export-subst\n' >.gitattributes
			for f in a b c d e; do echo 'text $Id$ $Format:%H$' >$f; done
			commit; git tag base; : >.gitattributes; commit`,
		"attributes that the work tree has added": `
			mkdir sub; echo text >sub/a; commit; git tag base
			echo 'a eol=crlf' >sub/.gitattributes; commit; rm sub/a; git checkout sub/a`,
		"edits that git was told to overlook": `
			echo old >a; echo old >b; commit; git tag base
			git update-index --assume-unchanged a; git update-index --skip-worktree b
			echo new >a; echo new >b`,
		"files that have changed their kind": `
			mkdir dir; echo a >dir/a; echo b >file; ln -s file link; echo c >'odd: "name"'
			commit; git tag base
			rm -r dir file link; echo x >dir; mkdir file; echo y >file/y; echo z >link`,
		"a submodule that has moved on": `
			git init -q ../sub; (cd ../sub; echo old >a; commit)
			git submodule -q add "$PWD/../sub" sub; commit; git tag base
			(cd sub; echo new >a; commit)`,
		"LFS": lfs,
	} {
		t.Run(name, func(t *testing.T) {
			if name == "LFS" {
				needLFS(t)
			}
			r := repository(t, script)
			dir, pointers := exportBase(t, r)
			if len(pointers) > 0 {
				t.Errorf("it reports pointers in %q", pointers)
			}
			sh(t, t.TempDir(), "git clone -q --recurse-submodules -b base 'file://"+r.Root+"' clone\n"+
				"diff -r -x .git clone '"+dir+"'")
		})
	}
}

func TestUnchangedFilesAreEqualOnBothSides(t *testing.T) {
	r := repository(t, `echo text >a; commit; git tag base; git config core.autocrlf true`)
	dir, _ := exportBase(t, r)
	sh(t, r.Root, "diff -r -x .git . '"+dir+"'")
}

func TestASparseCheckoutIsSparseOnBothSides(t *testing.T) {
	r := repository(t, `mkdir in out; echo a >in/a; echo b >out/b; commit; git tag base
		git sparse-checkout set in`)
	dir, _ := exportBase(t, r)
	sh(t, r.Root, "test ! -e out; diff -r -x .git . '"+dir+"'")
}

func TestPointersAreReported(t *testing.T) {
	needLFS(t)
	r := repository(t, lfs+`rm *.dat; GIT_LFS_SKIP_SMUDGE=1 git checkout .`)
	left, err := r.Snapshot(t.Context(), t.TempDir())
	if err != nil || !slices.Equal(left.Pointers, []string{"edited.dat", "same.dat"}) {
		t.Errorf("the work tree has pointers in %q, %v", left.Pointers, err)
	}
	if _, pointers := exportBase(t, r); !slices.Equal(pointers, []string{"same.dat"}) {
		t.Errorf("the base has pointers in %q, want only the unchanged file", pointers)
	}
}

func TestAFailedFilterIsAnError(t *testing.T) {
	r := repository(t, `echo 'a filter=broken' >.gitattributes; echo old >a; commit; git tag base
		echo new >a; git config filter.broken.smudge 'cat >/dev/null; false'`)
	_, err := r.Export(t.Context(), "base", t.TempDir())
	if err == nil || !strings.Contains(err.Error(), "external filter") {
		t.Errorf("got %v", err)
	}
}

func TestSnapshotNamesWhatIsIgnored(t *testing.T) {
	r := repository(t, `printf '*.gen\ncache/\n' >.gitignore; commit
		mkdir -p cache/deep new only; touch a.gen cache/deep/x new/b.gen new/kept only/c.gen`)
	dir := t.TempDir()
	left, err := r.Snapshot(t.Context(), dir)
	want := []string{"a.gen", "cache", "new/b.gen", "only/c.gen"}
	if err != nil || !slices.Equal(left.Ignored, want) {
		t.Errorf("got %q, %v, want %q", left.Ignored, err, want)
	}
	if _, err := os.Stat(filepath.Join(dir, "new", "kept")); err != nil {
		t.Error(err)
	}
}
