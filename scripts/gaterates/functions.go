package main

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/google/pprof/profile"
)

// A function is one that the repository declares outside its tests.
type function struct {
	Symbol  string // as in a profile, without type parameters
	Package string // the name in its package clause
	File    string // from the root
	Brace   int    // the offset of its body
}

func (f function) String() string { return f.Symbol }

var typeParameters = regexp.MustCompile(`\[.*\]`)

// plainSymbol takes a name from a profile to the form of function.Symbol.
func plainSymbol(name string) string {
	if unescaped, err := url.PathUnescape(name); err == nil { // the linker writes yaml%2ev3
		name = unescaped
	}
	return typeParameters.ReplaceAllString(name, "")
}

func symbolOf(p *pkg, decl *ast.FuncDecl) string {
	if decl.Recv == nil {
		return p.ImportPath + "." + decl.Name.Name
	}
	receiver := plainSymbol(types.ExprString(decl.Recv.List[0].Type))
	if strings.HasPrefix(receiver, "*") {
		receiver = "(" + receiver + ")"
	}
	return p.ImportPath + "." + receiver + "." + decl.Name.Name
}

// functionsOf returns a package's functions by where their first block of coverage
// starts, as "import/path/file.go:line.column". Go's versions differ on whether that
// is the brace or the first statement.
func (r repo) functionsOf(p *pkg) (map[string]function, error) {
	functions := map[string]function{}
	files := token.NewFileSet()
	for _, name := range p.GoFiles {
		file := filepath.Join(p.Dir, name)
		syntax, err := parser.ParseFile(files, r.path(file), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, d := range syntax.Decls {
			decl, ok := d.(*ast.FuncDecl)
			if !ok || decl.Body == nil || len(decl.Body.List) == 0 {
				continue
			}
			f := function{
				Symbol:  symbolOf(p, decl),
				Package: p.Name,
				File:    file,
				Brace:   files.Position(decl.Body.Lbrace).Offset,
			}
			for _, start := range []token.Pos{decl.Body.Lbrace, decl.Body.List[0].Pos()} {
				at := files.Position(start)
				functions[fmt.Sprintf("%s:%d.%d", path.Join(p.ImportPath, name), at.Line, at.Column)] = f
			}
		}
	}
	return functions, nil
}

// A census is what an iteration of a benchmark does in the base.
type census struct {
	seconds float64
	calls   map[function]float64 // of those that it calls at all
}

// takeCensus counts calls by coverage. Two runs of different lengths cancel the set-up.
func (l *lab) takeCensus(ctx context.Context, b benchmark) (c census, err error) {
	const countedTime = 2 * time.Millisecond // enough to go through a table of inputs
	p := l.packages[b.Package]
	plain, err := l.baseBinary(ctx, p)
	if err != nil {
		return c, err
	}
	pace, err := plain.pace(ctx, b, oneThread)
	if err != nil {
		return c, err
	}
	c.seconds = pace.seconds
	n := max(iterationsIn(countedTime, c.seconds), 2) // one iteration takes a path of its own in testing
	short, err := l.countBlocks(ctx, b, n)
	if err != nil {
		return c, err
	}
	long, err := l.countBlocks(ctx, b, 2*n)
	if err != nil {
		return c, err
	}
	c.calls = map[function]float64{}
	for _, dep := range p.testDeps {
		functions, err := l.functionsOf(l.packages[dep])
		if err != nil {
			return c, err
		}
		for start, f := range functions {
			if more := long[start] - short[start]; more > 0 {
				c.calls[f] = float64(more) / float64(n)
			}
		}
	}
	return c, nil
}

// functionsOf parses each package once.
func (l *lab) functionsOf(p *pkg) (_ map[string]function, err error) {
	if p.functions == nil {
		p.functions, err = l.repo.functionsOf(p)
	}
	return p.functions, err
}

// countBlocks returns how often n iterations run each block, by its start.
func (l *lab) countBlocks(ctx context.Context, b benchmark, n int) (map[string]int, error) {
	p := l.packages[b.Package]
	covered, err := l.baseBinary(ctx, p, "-covermode=atomic", "-coverpkg="+strings.Join(p.testDeps, ","))
	if err != nil {
		return nil, err
	}
	file := filepath.Join(l.binaryDir, "coverage")
	if _, err := covered.sample(ctx, b, iterations(n), oneThread, "-test.coverprofile="+file); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	counts := map[string]int{}
	_, blocks, _ := strings.Cut(string(text), "\n") // the first line is the mode
	for line := range strings.Lines(blocks) {
		comma := strings.LastIndex(line, ",")
		var end string
		var statements, count int
		if _, err := fmt.Sscan(line[comma+1:], &end, &statements, &count); err != nil || comma < 0 {
			return nil, fmt.Errorf("%q is no line of coverage", line)
		}
		counts[line[:comma]] += count
	}
	return counts, nil
}

// profile returns, by symbol, the share of a benchmark's CPU samples that have it on the stack.
func (l *lab) profile(ctx context.Context, b benchmark, seconds float64) (map[string]float64, error) {
	const profiledTime = 300 * time.Millisecond // thirty samples
	plain, err := l.baseBinary(ctx, l.packages[b.Package])
	if err != nil {
		return nil, err
	}
	file := filepath.Join(l.binaryDir, "profile")
	length := iterations(iterationsIn(profiledTime, seconds))
	if _, err := plain.sample(ctx, b, length, oneThread, "-test.cpuprofile="+file); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	parsed, err := profile.ParseData(data)
	if err != nil {
		return nil, err
	}
	return sharesOnStack(parsed), nil
}

func sharesOnStack(p *profile.Profile) map[string]float64 {
	shares := map[string]float64{}
	total := 0.0
	for _, s := range p.Sample {
		onStack := map[string]bool{}
		for _, location := range s.Location {
			for _, line := range location.Line {
				onStack[plainSymbol(line.Function.Name)] = true
			}
		}
		for symbol := range onStack {
			shares[symbol] += float64(s.Value[0])
		}
		total += float64(s.Value[0])
	}
	for symbol := range shares {
		shares[symbol] /= total
	}
	return shares
}
