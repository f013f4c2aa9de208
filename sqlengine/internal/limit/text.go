package limit

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// A statement's syntax tree, plan and copies of its text take about this much. The figures
// are those of long INSERTs, IN lists and CASEs.
const bytesPerToken, bytesPerByte = 200, 8

func treeBytes(size parse.Size) int64 {
	return bytesPerByte*int64(size.Bytes) + bytesPerToken*int64(size.Tokens)
}

// TreeBytes returns about how much memory a statement takes once it is parsed.
func TreeBytes(ctx *sql.Context, text string) int64 {
	return treeBytes(parse.Measure(text, sql.LoadSqlMode(ctx).ParserOptions()))
}

// chargeText is called before a text is parsed. Only the largest counts, since a
// procedure's loop or a second try parses the same again.
func (s *statement) chargeText(ctx *sql.Context, size parse.Size) error {
	bytes := treeBytes(size)
	more := bytes - s.memory.text.Load()
	if bytes <= smallHolding || more <= 0 {
		return nil
	}
	limit, err := sysvar.QueryMemory.Get(ctx)
	if err != nil {
		return err
	}
	if bytes > limit {
		return column.BudgetError{Limit: limit}
	}
	if err := promise(more); err != nil {
		return err
	}
	s.memory.text.Add(more)
	return nil
}
