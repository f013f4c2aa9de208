//go:build !cgo || gms_pure_go

package regex

import "github.com/dolthub/go-mysql-server/sql"

// Replaces reports whether this build has its own version of a function.
func Replaces(string) bool { return false }

func replacement(stock sql.Function) sql.Function { return stock }
