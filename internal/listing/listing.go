// Package listing lets a query of information_schema tell the catalog which tables it is about,
// since go-mysql-server describes every table before it filters.
package listing

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

type namesKey struct{}

// Only returns a context in which databases list no tables and views but those of some names.
func Only(ctx *sql.Context, names []string) *sql.Context {
	lower := make([]string, len(names))
	for i, name := range names {
		lower[i] = strings.ToLower(strings.TrimRight(name, " "))
	}
	slices.Sort(lower)
	return ctx.WithContext(context.WithValue(ctx.Context, namesKey{}, slices.Compact(lower)))
}

// Names returns those, in order and in lower case, or nil if all are to be listed.
func Names(ctx *sql.Context) []string {
	names, _ := ctx.Value(namesKey{}).([]string)
	return names
}
