package limit

import (
	"strings"

	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

const (
	// maxCopies is the most syntax nodes that binding may add to a statement by copying.
	maxCopies = 1_000_000
	// maxRereads is the most visits to nodes that planning may add for chains of operators: a second or two.
	maxRereads = 10_000_000
	// emptyRowTerms is a guess at the defaults that VALUES () stands for.
	emptyRowTerms = 100
	// maxColumns is MySQL's.
	maxColumns = 4096
)

var (
	errTooLarge = mysql.NewSQLError(erStackOverrun, mysql.SSUnknownSQLState,
		"The statement is too large once its CTEs are written out; keep a part of it in a table")
	errLongChains = mysql.NewSQLError(erStackOverrun, mysql.SSUnknownSQLState,
		"The statement's chains of AND are too long to plan; use IN, an aggregate or a table")
	errTooManyColumns = mysql.NewSQLError(mysql.ERTooManyFields, "42000", "Too many columns")
)

// checkSize refuses a short statement that stands for a huge one. go-mysql-server treats
// each use of a CTE as a copy, so that forty which each join the last to itself are a
// trillion, and nothing interrupts a walk over them.
func checkSize(stmt ast.Statement) error {
	var m measure
	if m.size(stmt); m.err == nil && m.copies > maxCopies {
		return errTooLarge
	}
	if m.err == nil && m.rereads > maxRereads {
		return errLongChains
	}
	return m.err
}

// measure counts in floats, which do not wrap around.
type measure struct {
	// ctes ignores scopes, and has the largest size for a name.
	ctes          map[string]float64
	nodes, copies float64
	// ands counts that operator, and rereads what they all cost to plan.
	ands, rereads float64
	err           error
}

// size returns how many nodes there are in a tree, with their copies.
func (m *measure) size(root ast.SQLNode) float64 {
	before := m.nodes + m.copies
	parse.Walk(root, m.visit)
	return m.nodes + m.copies - before
}

func (m *measure) define(with *ast.With) {
	if with == nil {
		return
	}
	if m.ctes == nil {
		m.ctes = map[string]float64{}
	}
	for _, cte := range with.Ctes {
		name, size := strings.ToLower(cte.As.String()), m.size(cte.Expr)
		m.ctes[name] = max(m.ctes[name], size)
	}
}

func (m *measure) visit(node ast.SQLNode) (descend bool) {
	m.nodes++
	switch node := node.(type) {
	case *ast.With, *ast.Declare, *ast.ColName:
		return false
	case *ast.SetOp:
		m.define(node.With)
	case *ast.Insert:
		m.define(node.With)
	case *ast.Update:
		m.define(node.With)
	case *ast.Delete:
		m.define(node.With)
	case *ast.Select:
		if m.define(node.With); len(node.SelectExprs) > maxColumns {
			m.err = errTooManyColumns
		}
		if times := repeatedStars(node.SelectExprs); times > 1 {
			size := m.size(node.From)
			m.copies += size * float64(times-1)
			rest := *node
			rest.With, rest.From, rest.SelectExprs = nil, nil, nil
			m.size(node.SelectExprs)
			m.size(&rest)
			return false
		}
	case *ast.AliasedTableExpr:
		if name, ok := node.Expr.(ast.TableName); ok && m.ctes != nil {
			m.copies += m.ctes[strings.ToLower(name.Name.String())]
		}
	case *ast.AndExpr:
		// Each conjunct is compared with each other.
		before := m.ands
		m.size(node.Left)
		m.size(node.Right)
		m.rereads += 8 * (m.ands - before)
		m.ands++
		return false
	case *ast.AliasedValues:
		for _, row := range node.Values {
			if len(row) == 0 {
				m.copies += emptyRowTerms
			}
		}
	}
	return true
}

// repeatedStars returns how often a select list can name one column by a star.
func repeatedStars(list ast.SelectExprs) (times int) {
	var tables []string
	for _, item := range list {
		if star, ok := item.(*ast.StarExpr); ok {
			tables = append(tables, strings.ToLower(star.TableName.Name.String()))
		}
	}
	if len(tables) < 2 {
		return 1
	}
	counts := map[string]int{}
	for _, table := range tables {
		if counts[table]++; table != "" {
			times = max(times, counts[table])
		}
	}
	return times + counts[""]
}
