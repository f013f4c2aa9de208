package routine

import (
	"context"
	"reflect"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// bind returns a deep copy of a statement, with the values of variables for their names.
// As in MySQL, a variable hides a column of its name.
func (s *scope) bind(stmt ast.Statement) ast.Statement {
	s.copyInto(reflect.ValueOf(&stmt).Elem())
	return stmt
}

// copyInto replaces all that v refers to with copies.
func (s *scope) copyInto(v reflect.Value) {
	if !v.CanSet() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Interface:
		// A name that is assigned to is held as a *ColName, and so does not come here.
		if variable := s.named(v.Interface()); variable != nil {
			v.Set(reflect.ValueOf(variable.syntax()))
			return
		}
		held := reflect.New(v.Elem().Type()).Elem()
		held.Set(v.Elem())
		s.copyInto(held)
		v.Set(held)
	case reflect.Pointer:
		copied := reflect.New(v.Type().Elem())
		copied.Elem().Set(v.Elem())
		s.enter(copied.Interface()).copyInto(copied.Elem())
		v.Set(copied)
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := 0; i < v.Len() && v.Type().Elem().Kind() != reflect.Uint8; i++ {
			s.copyInto(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			s.copyInto(v.Field(i))
		}
	}
}

// enter adjusts the shallow copy of a node, and returns the scope of its parts.
func (s *scope) enter(node any) *scope {
	switch node := node.(type) {
	case *ast.TableSpec, *ast.IndexSpec, *ast.DefaultSpec:
		// A table's definition outlasts the variables.
		return nil
	case *ast.Select:
		node.SelectExprs = slices.Clone(node.SelectExprs)
		for i, item := range node.SelectExprs {
			if item, ok := item.(*ast.AliasedExpr); ok && item.As.IsEmpty() && s != nil {
				node.SelectExprs[i] = s.titled(*item)
			}
		}
	case *ast.Call:
		node.Params = slices.Clone(node.Params)
		for i, argument := range node.Params {
			if v := s.named(argument); v != nil {
				node.Params[i] = Inject(reference{v.literal(), v})
			}
		}
	}
	return s
}

// titled has a variable in a select list named after itself, and not after its value.
func (s *scope) titled(item ast.AliasedExpr) *ast.AliasedExpr {
	if s.named(item.Expr) != nil {
		item.As = item.Expr.(*ast.ColName).Name
	}
	return &item
}

// named returns the variable that a node names, if any.
func (s *scope) named(node any) *variable {
	if name, ok := node.(*ast.ColName); ok && name != nil && name.Qualifier.IsEmpty() {
		return s.variable(name.Name.String())
	}
	return nil
}

// syntax spells a value as a client would where that keeps its type, since some clauses take nothing else.
func (v *variable) syntax() ast.Expr {
	value := v.literal()
	switch text := value.Val.(type) {
	case nil:
		return &ast.NullVal{}
	case string:
		switch typ, ok := value.Typ.(sql.StringType); {
		case !ok:
		case typ.Collation() == sql.Collation_Default:
			return ast.NewStrVal([]byte(text))
		case typ.CharacterSet() == sql.CharacterSet_utf8mb4:
			return &ast.CollateExpr{Expr: ast.NewStrVal([]byte(text)), Collation: typ.Collation().Name()}
		}
	}
	return Inject(value)
}

// reference is a variable as the argument of a CALL.
type reference struct {
	*expression.Literal
	variable *variable
}

// injected takes an expression past the binder. Its field is hidden from copyInto.
type injected struct {
	expression sql.Expression
}

// Inject returns syntax that binds to an expression.
func Inject(e sql.Expression) ast.Expr {
	return ast.InjectedExpr{Expression: injected{e}, Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE}}
}

func (i injected) String() string { return i.expression.String() }

func (i injected) WithResolvedChildren(context.Context, []any) (any, error) { return i.expression, nil }
