package routine

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// scope has what one block declares, by names in lower case.
type scope struct {
	outer      *scope
	variables  map[string]*variable
	cursors    map[string]*cursor
	conditions map[string]*ast.DeclareCondition
	handlers   []*ast.DeclareHandler
	// caught is what a handler is running for, in the scope that it runs in.
	caught *mysql.SQLError
}

func newScope(outer *scope) *scope {
	return &scope{
		outer:     outer,
		variables: map[string]*variable{}, cursors: map[string]*cursor{}, conditions: map[string]*ast.DeclareCondition{},
	}
}

// innermost returns the first that is not nil, from a scope outwards.
func innermost[T any](s *scope, of func(*scope) *T) *T {
	for ; s != nil; s = s.outer {
		if found := of(s); found != nil {
			return found
		}
	}
	return nil
}

func (s *scope) variable(name string) *variable {
	name = strings.ToLower(name)
	return innermost(s, func(s *scope) *variable { return s.variables[name] })
}

func (s *scope) cursor(name string) *cursor {
	return innermost(s, func(s *scope) *cursor { return s.cursors[strings.ToLower(name)] })
}

func (s *scope) condition(name string) *ast.DeclareCondition {
	return innermost(s, func(s *scope) *ast.DeclareCondition { return s.conditions[strings.ToLower(name)] })
}

// targets returns what the names after an INTO stand for.
func (s *scope) targets(names []string) ([]target, error) {
	targets := make([]target, len(names))
	for i, name := range names {
		if user, ok := strings.CutPrefix(name, "@"); ok {
			targets[i] = userVariable(user)
		} else if v := s.variable(name); v != nil {
			targets[i] = v
		} else {
			return nil, sql.ErrUndeclaredVariable.New(name)
		}
	}
	return targets, nil
}
