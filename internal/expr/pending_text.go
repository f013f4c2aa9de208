package expr

import "github.com/dolthub/go-mysql-server/sql"

// PLACEHOLDER: the text family replaces this whole file.

var textFunctions = family{}

// castToText is CAST to CHAR or BINARY with a length, or -1 for none. It is also CONVERT ... USING and the operator BINARY.
func castToText(e *Expr, collation sql.CollationID, length int64) *Expr { panic("pending") }

// storeText stores argument 0 in a CHAR, VARCHAR, TEXT, BINARY, VARBINARY or BLOB column.
func (c *Column) storeText(r *row) string { panic("pending") }

// storeMember stores argument 0 in an ENUM or SET column.
func (c *Column) storeMember(r *row) int64 { panic("pending") }
