package conventions

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"
)

// A lapse is a place that makes a reader stop.
type lapse struct {
	at   token.Pos
	what string
}

func lapsesIn(file *ast.File) (found []lapse) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.MapType:
			if types.ExprString(node.Key) == "bool" {
				found = append(found, lapse{node.Pos(), "a map with keys of type bool stands in for an if"})
			}
		case *ast.IfStmt:
			if hides(node.Init, node.Cond) {
				found = append(found, lapse{node.Pos(), "an if hides a statement that its condition does not use"})
			}
		case *ast.SwitchStmt:
			if hides(node.Init, questionsOf(node)...) {
				found = append(found, lapse{node.Pos(), "a switch hides a statement that its cases do not use"})
			}
		}
		return true
	})
	return found
}

func questionsOf(s *ast.SwitchStmt) (all []ast.Expr) {
	if s.Tag != nil {
		all = append(all, s.Tag)
	}
	for _, clause := range s.Body.List {
		all = append(all, clause.(*ast.CaseClause).List...)
	}
	return all
}

// hides reports whether there is a statement, and it sets nothing that is asked about.
func hides(statement ast.Stmt, questions ...ast.Expr) bool {
	var set []ast.Expr
	switch statement := statement.(type) {
	case nil:
		return false
	case *ast.AssignStmt:
		set = statement.Lhs
	case *ast.IncDecStmt:
		set = []ast.Expr{statement.X}
	}
	for _, question := range questions {
		if slices.ContainsFunc(set, func(variable ast.Expr) bool { return mentions(question, variable) }) {
			return false
		}
	}
	return true
}

func mentions(whole, part ast.Expr) bool {
	for node := range ast.Preorder(whole) {
		if expr, ok := node.(ast.Expr); ok && types.ExprString(expr) == types.ExprString(part) {
			return true
		}
	}
	return false
}

func TestHabits(t *testing.T) {
	for _, file := range sources(t) {
		for _, l := range lapsesIn(file) {
			t.Errorf("%s: %s", positions.Position(l.at), l.what)
		}
	}
}

func TestLapsesAreCaught(t *testing.T) {
	for code, want := range map[string]int{
		"_ = map[" + "bool]int{true: 1}[c]": 1,
		"if row.New = 1; b.why {}":          1,
		"if f(); c {}":                      1,
		"switch a = 1; { case b: }":         1,
		"if err := f(); err != nil {}":      0,
		"if r.x, ok = f(); !ok {}":          0,
		"switch a := f(); { case a.b: }":    0,
	} {
		file, err := parser.ParseFile(positions, "", "package p; func _() {"+code+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(lapsesIn(file)); got != want {
			t.Errorf("%s: %d lapses, want %d", code, got, want)
		}
	}
}
