package parse

import (
	"reflect"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Walk calls visit for a node and, if that returns true, walks the node's children. It reaches every clause, and skips nil.
// visit may change its node: the children are read afterwards. A subtree with two parents is walked twice.
//
// Lists, identifiers and other parts that a node holds by value are not visited as nodes of their own.
// Nor is the inside of a node whose type is not vitess's.
func Walk(root ast.SQLNode, visit func(ast.SQLNode) bool) {
	w := walker{visit: visit}
	w.node(root)
}

// Visit walks a whole tree.
func Visit(root ast.SQLNode, visit func(ast.SQLNode)) {
	Walk(root, func(node ast.SQLNode) bool {
		visit(node)
		return true
	})
}

// Contains reports whether a tree has a node of some type.
func Contains[Node ast.SQLNode](root ast.SQLNode) (found bool) {
	Walk(root, func(node ast.SQLNode) bool {
		_, is := node.(Node)
		found = found || is
		return !found
	})
	return found
}

// Rewrite replaces each expression below root, in place and bottom-up, with what replace returns for it.
// A replacement is not rewritten in turn, so it may contain the expression that it replaces.
//
// If a subtree has several parents, they all get the same replacement, and replace is called once for each operator or call
// in it. A place that can hold only one type of node, such as the subquery of EXISTS or the target of an assignment, is not
// replaced, though what is below it is.
func Rewrite(root ast.SQLNode, replace func(ast.Expr) ast.Expr) {
	w := walker{replace: replace}
	w.node(root)
}

// walker has either visit or replace.
type walker struct {
	visit   func(ast.SQLNode) bool
	replace func(ast.Expr) ast.Expr
	// results has what replace has returned for each expression with children.
	results map[ast.Expr]ast.Expr
	// replaced has the places that hold a replacement.
	replaced map[*ast.Expr]bool
}

func (w *walker) node(node ast.SQLNode) {
	if !isNil(node) && (w.visit == nil || w.visit(node)) {
		w.children(node)
	}
}

// isNil also knows a nil pointer in an interface.
func isNil(node ast.SQLNode) bool {
	v := reflect.ValueOf(node)
	return node == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func (w *walker) expr(place *ast.Expr) {
	switch {
	case *place == nil:
	case w.replace == nil:
		w.node(*place)
	case !isNil(*place) && !w.replaced[place]:
		w.rewrite(place)
	}
}

func (w *walker) rewrite(place *ast.Expr) {
	e := *place
	// Only pointers are sure to be comparable.
	isPointer := reflect.TypeOf(e).Kind() == reflect.Pointer
	var result ast.Expr
	if isPointer {
		result = w.results[e]
	}
	if result == nil {
		w.children(e)
		if result = w.replace(e); isPointer && !isLeaf(e) {
			if w.results == nil {
				w.results = map[ast.Expr]ast.Expr{}
			}
			w.results[e] = result
		}
	}
	if !isPointer || result != e {
		if w.replaced == nil {
			w.replaced = map[*ast.Expr]bool{}
		}
		*place, w.replaced[place] = result, true
	}
}

func isLeaf(node ast.SQLNode) bool {
	switch node.(type) {
	case *ast.SQLVal, *ast.ColName, *ast.NullVal, ast.BoolVal, *ast.StarExpr, ast.TableName, *ast.Begin, *ast.Commit, *ast.Rollback:
		return true
	}
	return false
}

func (w *walker) exprs(list []ast.Expr) {
	for i := range list {
		w.expr(&list[i])
	}
}

func walkEach[Node ast.SQLNode](w *walker, list []Node) {
	for _, node := range list {
		w.node(node)
	}
}

// children lists the children of the nodes that everyday statements are made of. Reflection finds those of the others.
func (w *walker) children(node ast.SQLNode) {
	if isLeaf(node) {
		return
	}
	switch n := node.(type) {
	case *ast.AliasedExpr:
		w.expr(&n.Expr)
	case *ast.ComparisonExpr:
		w.expr(&n.Left)
		w.expr(&n.Right)
		w.expr(&n.Escape)
	case *ast.AndExpr:
		w.expr(&n.Left)
		w.expr(&n.Right)
	case *ast.OrExpr:
		w.expr(&n.Left)
		w.expr(&n.Right)
	case *ast.BinaryExpr:
		w.expr(&n.Left)
		w.expr(&n.Right)
	case *ast.RangeCond:
		w.expr(&n.Left)
		w.expr(&n.From)
		w.expr(&n.To)
	case *ast.ParenExpr:
		w.expr(&n.Expr)
	case *ast.NotExpr:
		w.expr(&n.Expr)
	case *ast.IsExpr:
		w.expr(&n.Expr)
	case *ast.UnaryExpr:
		w.expr(&n.Expr)
	case ast.ValTuple:
		w.exprs(n)
	case *ast.FuncExpr:
		walkEach(w, n.Exprs)
		w.node(n.Over)
	case *ast.CaseExpr:
		w.expr(&n.Expr)
		walkEach(w, n.Whens)
		w.expr(&n.Else)
	case *ast.When:
		w.expr(&n.Cond)
		w.expr(&n.Val)
	case *ast.Subquery:
		w.node(n.Select)
	case *ast.Where:
		w.expr(&n.Expr)
	case *ast.Order:
		w.expr(&n.Expr)
	case *ast.Limit:
		w.expr(&n.Offset)
		w.expr(&n.Rowcount)
	case *ast.AliasedTableExpr:
		w.node(n.Expr)
		w.node(n.AsOf)
		w.node(n.Hints)
	case *ast.JoinTableExpr:
		w.node(n.LeftExpr)
		w.node(n.RightExpr)
		w.expr(&n.Condition.On)
	case *ast.AssignmentExpr:
		w.node(n.Name)
		w.expr(&n.Expr)
	case *ast.AliasedValues:
		for _, row := range n.Values {
			w.exprs(row)
		}
	case ast.SelectExprs:
		walkEach(w, n)
	case ast.OrderBy:
		walkEach(w, n)
	default:
		w.clauses(node)
	}
}

func (w *walker) clauses(node ast.SQLNode) {
	switch n := node.(type) {
	case *ast.Select:
		w.node(n.With)
		w.exprs(n.QueryOpts.DistinctOn)
		walkEach(w, n.SelectExprs)
		walkEach(w, n.From)
		w.node(n.Where)
		w.exprs(n.GroupBy)
		w.node(n.Having)
		walkEach(w, n.Window)
		walkEach(w, n.OrderBy)
		w.node(n.Limit)
		w.node(n.Into)
	case *ast.SetOp:
		w.node(n.With)
		w.node(n.Left)
		w.node(n.Right)
		walkEach(w, n.OrderBy)
		w.node(n.Limit)
		w.node(n.Into)
	case *ast.Insert:
		w.node(n.With)
		w.node(n.Rows)
		walkEach(w, n.OnDup)
		walkEach(w, n.Returning)
	case *ast.Update:
		w.node(n.With)
		walkEach(w, n.TableExprs)
		walkEach(w, n.Exprs)
		w.node(n.Where)
		walkEach(w, n.OrderBy)
		w.node(n.Limit)
		walkEach(w, n.Returning)
	case *ast.Delete:
		w.node(n.With)
		walkEach(w, n.TableExprs)
		w.node(n.Where)
		walkEach(w, n.OrderBy)
		w.node(n.Limit)
		walkEach(w, n.Returning)
	default:
		w.parts(reflect.Indirect(reflect.ValueOf(node)))
	}
}

var syntaxPackage = reflect.TypeFor[ast.Select]().PkgPath()

// parts finds the nodes in a field, a struct or a list.
func (w *walker) parts(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		if v.IsNil() || !v.CanInterface() {
			return
		}
		if v.CanAddr() && v.Type() == reflect.TypeFor[ast.Expr]() {
			w.expr(v.Addr().Interface().(*ast.Expr))
		} else if node, ok := v.Interface().(ast.SQLNode); ok {
			w.node(node)
		} else {
			w.parts(v.Elem())
		}
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() != reflect.Uint8; i++ {
			w.parts(v.Index(i))
		}
	case reflect.Struct:
		for i := 0; i < v.NumField() && v.Type().PkgPath() == syntaxPackage; i++ {
			w.parts(v.Field(i))
		}
	}
}
