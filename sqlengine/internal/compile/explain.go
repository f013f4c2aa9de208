package compile

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/explain"
)

// explanation is EXPLAIN in any format.
type explanation struct {
	plan.UnaryNode
	// format is in upper case.
	format string
	runs   bool
}

const jsonFormat, tableFormat = "JSON", "TRADITIONAL"

var _ sql.ExecBuilderNode = (*explanation)(nil)

func newExplanation(stock *plan.DescribeQuery, format string) (*explanation, error) {
	const erUnknownExplainFormat = 1791
	e := &explanation{stock.UnaryNode, strings.ToUpper(format), stock.Format.Analyze}
	switch {
	case e.format == tableFormat && e.runs:
		return nil, mysql.NewSQLError(mysql.ERNotSupportedYet, "42000", "This version of MySQL doesn't yet support 'EXPLAIN ANALYZE with TRADITIONAL format'")
	case !isWord(e.format, "", "TREE", jsonFormat, tableFormat, "DEBUG", "ESTIMATES", "DEBUG_ESTIMATES", "ESTIMATES_DEBUG"):
		return nil, mysql.NewSQLError(erUnknownExplainFormat, mysql.SSUnknownSQLState, "Unknown EXPLAIN format name: '%s'", format)
	}
	return e, nil
}

func (e *explanation) String() string { return "Explain" }

func (e *explanation) IsReadOnly() bool { return true }

// Children hides the statement, which would pass for the one that runs.
func (*explanation) Children() []sql.Node { return nil }

func (e *explanation) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return e, nil }

func (e *explanation) Schema(*sql.Context) sql.Schema {
	switch e.format {
	case jsonFormat:
		return sql.Schema{{Name: "EXPLAIN", Type: types.LongText}}
	case tableFormat:
		schema := plan.DescribeSchema.Copy()
		for _, col := range schema {
			col.Nullable = true
		}
		return schema
	}
	return plan.DescribePlanSchema
}

func (e *explanation) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, row sql.Row) (sql.RowIter, error) {
	if e.runs {
		if err := e.run(ctx, builder, row); err != nil {
			return nil, err
		}
	}
	var rows []sql.Row
	switch root := stepsOf(e.Child); e.format {
	case jsonFormat:
		text, err := root.JSON()
		return sql.RowsToRowIter(sql.Row{text}), err
	case tableFormat:
		for _, line := range root.Lines() {
			rows = append(rows, rowOf(line))
		}
	default:
		for line := range strings.Lines(root.String()) {
			rows = append(rows, sql.Row{strings.TrimSuffix(line, "\n")})
		}
	}
	return sql.RowsToRowIter(rows...), nil
}

func (e *explanation) run(ctx *sql.Context, builder sql.NodeExecBuilder, row sql.Row) error {
	if !e.Child.IsReadOnly() {
		return errors.New("cannot analyze statement that could have side effects")
	}
	rows, err := builder.Build(ctx, e.Child, row)
	if err != nil {
		return err
	}
	for err == nil {
		_, err = rows.Next(ctx)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return cmp.Or(err, rows.Close(ctx))
}

func rowOf(line explain.Line) sql.Row {
	orNull := func(text string) any {
		if text == "" {
			return nil
		}
		return text
	}
	kind, extra := map[bool]string{false: "SIMPLE", true: "SUBQUERY"}[line.Block > 1], orNull(strings.Join(line.Extra, "; "))
	if line.Table == nil {
		return sql.Row{uint64(line.Block), kind, nil, nil, nil, nil, nil, nil, nil, nil, nil, extra}
	}
	keys := orNull(strings.Join(line.Keys, ","))
	return sql.Row{uint64(line.Block), kind, line.Alias, nil, line.Access, keys, keys, nil, orNull(line.Ref), uint64(math.Ceil(line.Found)), line.Filtered, extra}
}

// stepsOf shows a write as one step above its queries.
func stepsOf(root sql.Node) *explain.Step {
	step := new(explain.Step)
	var visit func(n sql.Node)
	visit = func(n sql.Node) {
		if query := QueryOf(n); query != nil {
			n = query
		}
		switch n := n.(type) {
		case explain.Explainer:
			step.Inputs = append(step.Inputs, n.Explain())
			return
		case *plan.TriggerExecutor:
			visit(n.Left())
			return
		case *plan.InsertInto:
			step.Name = "Insert"
			visit(n.Source)
		case *plan.Update:
			step.Name = "Update"
		case *plan.DeleteFrom, *plan.Truncate:
			step.Name = "Delete"
		}
		for _, child := range n.Children() {
			visit(child)
		}
		if holder, ok := n.(sql.Expressioner); ok {
			eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) {
				step.Inputs = append(step.Inputs, &explain.Step{Name: "subquery", IsSubquery: true, Inputs: []*explain.Step{explain.Of(subquery.Query)}})
			})
		}
	}
	if visit(root); step.Name == "" {
		return explain.Of(root)
	}
	return step
}
