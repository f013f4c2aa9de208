package session

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// alter runs an ALTER TABLE one clause at a time, in one transaction. go-mysql-server
// would plan every clause against the table as it was before the first.
func (s *Session) alter(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	whole := stmt.Parsed.(*ast.AlterTable)
	clauses := withUniqueKeysApart(whole.Statements)
	if stmt.Text == "" && slices.ContainsFunc(clauses, func(clause *ast.DDL) bool { return clause.AlterCollationSpec != nil }) {
		return sql.ErrUnsupportedFeature.New("changing a table's character set in a procedure, unless by PREPARE and EXECUTE")
	}
	if err := checkOldNames(ctx, engine, whole); err != nil {
		return err
	}
	slices.SortStableFunc(clauses, func(a, b *ast.DDL) int { return cmp.Compare(phase(a), phase(b)) })
	s.nested++
	s.converts, s.rebuilds = stmt.Clauses.ConvertsCharset, stmt.Clauses.Rebuilds
	defer func() { s.nested, s.converts = s.nested-1, false }()
	for first := true; first || len(clauses) > 0; first = false {
		part, size := *whole, groupSize(clauses)
		part.Statements, clauses = clauses[:size], clauses[size:]
		if size == 1 && len(part.Statements[0].ToTables) > 0 {
			if err := s.finishAlter(ctx, engine, whole); err != nil {
				return err
			}
			return s.rename(ctx, engine, Statement{Text: stmt.Text, Parsed: &part}, part.Statements[0], out)
		}
		for _, part.Statements = range withCaseChangesApart(part.Statements) {
			if err := s.drainPart(ctx, engine, stmt, new(part), out); err != nil {
				return err
			}
		}
	}
	return s.finishAlter(ctx, engine, whole)
}

// withUniqueKeysApart gives the UNIQUE in a column's definition a clause of its own, which finds the index a name that is free.
func withUniqueKeysApart(written []*ast.DDL) (clauses []*ast.DDL) {
	const optionUnique, optionUniqueKey ast.ColumnKeyOption = 3, 4
	for _, clause := range written {
		spec := clause.TableSpec
		if spec == nil || len(spec.Columns) != 1 || spec.Columns[0].Type.KeyOpt != optionUnique && spec.Columns[0].Type.KeyOpt != optionUniqueKey {
			clauses = append(clauses, clause)
			continue
		}
		bare, column := *clause, *spec.Columns[0]
		bare.TableSpec, column.Type.KeyOpt = new(*spec), 0
		bare.TableSpec.Columns = []*ast.ColumnDefinition{&column}
		index := &ast.IndexSpec{Action: ast.CreateStr, Type: ast.UniqueStr, Fields: []*ast.IndexField{{Column: column.Name}}}
		clauses = append(clauses, &bare, &ast.DDL{Action: ast.AlterStr, Table: clause.Table, IndexSpec: index, Auth: clause.Auth})
	}
	return clauses
}

// withCaseChangesApart returns the steps for a group of clauses. A RENAME COLUMN that changes only case
// takes two, by way of another name, since go-mysql-server finds that the new one is taken.
func withCaseChangesApart(group []*ast.DDL) [][]*ast.DDL {
	steps := [][]*ast.DDL{slices.Clone(group)}
	for i, clause := range group {
		if clause.ColumnAction == ast.RenameStr && clause.Column.Equal(clause.ToColumn) {
			away, back := *clause, *clause
			away.ToColumn = ast.NewColIdent("column being renamed " + strconv.Itoa(i))
			back.Column, steps[0][i] = away.ToColumn, &away
			steps = append(steps, []*ast.DDL{&back})
		}
	}
	return steps
}

func (s *Session) finishAlter(ctx *sql.Context, engine *gms.Engine, alter *ast.AlterTable) error {
	s.txn.Refresh()
	if err := checkKeys(ctx, engine, alter); err != nil {
		return err
	}
	return s.alteration.Finish(ctx)
}

// checkOldNames fails if a clause changes a column by a name that only an earlier clause would give it.
func checkOldNames(ctx *sql.Context, engine *gms.Engine, alter *ast.AlterTable) error {
	var given []ast.ColIdent
	for _, clause := range alter.Statements {
		changes := clause.ColumnAction == ast.ModifyStr || clause.ColumnAction == ast.ChangeStr || clause.ColumnAction == ast.RenameStr
		if changes && slices.ContainsFunc(given, clause.Column.Equal) {
			// If there is no table, running the first clause will say so.
			table, _, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, alter.Table), alter.Table.Name.String())
			if table != nil && table.Schema(ctx).IndexOfColName(clause.Column.String()) < 0 {
				return sql.ErrTableColumnNotFound.New(table.Name(), clause.Column.String())
			}
		}
		if given = append(given, clause.ToColumn); clause.TableSpec != nil {
			for _, column := range clause.TableSpec.Columns {
				given = append(given, column.Name)
			}
		}
	}
	return nil
}

// phase orders clauses as MySQL applies them, wherever they are written.
func phase(clause *ast.DDL) int {
	return slices.Index([]bool{
		clause.ConstraintAction == ast.DropStr,
		clause.IndexSpec != nil && clause.IndexSpec.Action == ast.DropStr,
		clause.ColumnAction == ast.DropStr,
		clause.IndexSpec == nil && clause.ConstraintAction == "" && len(clause.ToTables) == 0,
		clause.IndexSpec != nil,
		clause.ConstraintAction != "",
		true,
	}, true)
}

// groupSize keeps a new AUTO_INCREMENT column with the clauses up to the key that it must have,
// and a run of RENAME COLUMN together, since those all go by the old names.
func groupSize(clauses []*ast.DDL) int {
	renames := 0
	for renames < len(clauses) && clauses[renames].ColumnAction == ast.RenameStr {
		renames++
	}
	if renames > 0 || len(clauses) == 0 {
		return renames
	}
	spec := clauses[0].TableSpec
	if spec == nil || len(spec.Columns) == 0 || !spec.Columns[0].Type.Autoincrement {
		return 1
	}
	return 1 + max(0, slices.IndexFunc(clauses, func(clause *ast.DDL) bool {
		index := clause.IndexSpec
		return index != nil && len(index.Fields) > 0 && index.Fields[0].Column.Equal(spec.Columns[0].Name)
	}))
}

// checkKeys fails if an ALTER TABLE has left its table without an index that it needs.
func checkKeys(ctx *sql.Context, engine *gms.Engine, alter *ast.AlterTable) error {
	err := checkAutoKey(ctx, engine, alter.Table)
	if err == nil && slices.ContainsFunc(alter.Statements, func(clause *ast.DDL) bool {
		return clause.IndexSpec != nil && clause.IndexSpec.Action == ast.DropStr && clause.IndexSpec.Type == ast.PrimaryStr
	}) {
		return checkReferencedKeys(ctx, engine, alter.Table)
	}
	return err
}

// checkReferencedKeys fails if a foreign key refers to columns of a table that start no index. go-mysql-server checks that for any index but the primary key.
func checkReferencedKeys(ctx *sql.Context, engine *gms.Engine, name ast.TableName) error {
	// checkAutoKey has reported any error.
	table, _, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String())
	parent, ok := table.(sql.ForeignKeyTable)
	if !ok {
		return nil
	}
	keys, err := parent.GetReferencedForeignKeys(ctx)
	for i := 0; i < len(keys) && err == nil; i++ {
		if _, ok, err = plan.FindFKIndexWithPrefix(ctx, parent, keys[i].ParentColumns, true); !ok && err == nil {
			return sql.ErrCantDropIndex.New("PRIMARY", keys[i].Name)
		}
	}
	return err
}

// checkAutoKey fails if a table is left with an AUTO_INCREMENT column that starts no index.
func checkAutoKey(ctx *sql.Context, engine *gms.Engine, name ast.TableName) error {
	table, _, err := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String())
	indexed, ok := table.(sql.IndexAddressableTable)
	if sql.ErrTableNotFound.Is(err) {
		return nil // RENAME TO has yet to say what is wrong.
	} else if !ok {
		return err
	}
	indexes, err := indexed.GetIndexes(ctx)
	for _, col := range table.Schema(ctx) {
		startsWith := func(index sql.Index) bool { return index.Expressions()[0] == table.Name()+"."+col.Name }
		if err == nil && col.AutoIncrement && !slices.ContainsFunc(indexes, startsWith) {
			return sql.ErrWrongAutoKey.New()
		}
	}
	return err
}

func databaseOf(ctx *sql.Context, table ast.TableName) string {
	return cmp.Or(table.DbQualifier.String(), ctx.GetCurrentDatabase())
}

// nameExpressionIndexes gives MySQL's name to each new index on an expression that has none, in place.
// go-mysql-server names its hidden column after the index, so all without a name would share the first one's expression.
func nameExpressionIndexes(ctx *sql.Context, engine *gms.Engine, alter *ast.AlterTable) error {
	for _, clause := range alter.Statements {
		spec := clause.IndexSpec
		if spec == nil || !spec.ToName.IsEmpty() || !slices.ContainsFunc(spec.Fields, isExpression) {
			continue
		}
		// If there is no table, running the clause will say so.
		table, _, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, alter.Table), alter.Table.Name.String())
		indexed, ok := table.(sql.IndexAddressable)
		if !ok {
			return nil
		}
		indexes, err := indexed.GetIndexes(ctx)
		if err != nil {
			return err
		}
		const stem = "functional_index"
		name := stem
		for n := 2; slices.ContainsFunc(indexes, func(index sql.Index) bool { return strings.EqualFold(index.ID(), name) }); n++ {
			name = stem + "_" + strconv.Itoa(n)
		}
		spec.ToName = ast.NewColIdent(name)
	}
	return nil
}
