package limit

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// A statement's syntax tree, plan and copies of its text take about this much. The figures
// are those of long INSERTs, IN lists and CASEs.
const bytesPerToken, bytesPerByte = 200, 8

// extent is the size of a statement's text.
type extent struct {
	bytes, tokens int
}

func (e extent) memory() int64 { return bytesPerByte*int64(e.bytes) + bytesPerToken*int64(e.tokens) }

// TreeBytes returns about how much memory a statement takes once it is parsed.
func TreeBytes(ctx *sql.Context, text string) int64 {
	size, _ := survey(text, sql.LoadSqlMode(ctx).AnsiQuotes())
	return size.memory()
}

// chargeText is called before a text is parsed. Only the largest counts, since a
// procedure's loop or a second try parses the same again.
func (s *statement) chargeText(ctx *sql.Context, size extent) error {
	bytes := size.memory()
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
