package generate

import (
	"fmt"
	"slices"
	"strings"
)

// term is an expression. Its domain is nil unless it is a column.
type term struct {
	sql string
	*domain
}

func (r ref) term() term { return term{r.String(), r.domain} }

func terms(columns ...ref) (all []term) {
	for _, r := range columns {
		all = append(all, r.term())
	}
	return all
}

func texts(list []term) (all []string) {
	for _, t := range list {
		all = append(all, t.sql)
	}
	return all
}

// selection is a SELECT. Its columns are its keys, named k1, k2 and so on, and then its values, named v1, v2 and so on.
type selection struct {
	// keys tell the rows apart.
	keys   []term
	values []string
	// sorts has expressions that a page may be ordered by, ahead of the keys.
	sorts []term
	// rows is the estimated size of the result.
	rows float64
	// star says that the columns are written as *.
	star bool

	with, from, limit    string
	distinct, grouped    bool
	where, having, order []string
}

func (s selection) String() string {
	var columns []string
	for i, key := range s.keys {
		columns = append(columns, fmt.Sprint(key.sql, " AS k", i+1))
	}
	for i, value := range s.values {
		columns = append(columns, fmt.Sprint(value, " AS v", i+1))
	}
	if s.star {
		columns = []string{"*"}
	}
	text := s.with + "SELECT "
	if s.distinct {
		text += "DISTINCT "
	}
	text += strings.Join(columns, ", ") + " FROM " + s.from + clause(" WHERE ", " AND ", s.where)
	if s.grouped {
		text += clause(" GROUP BY ", ", ", texts(s.keys))
	}
	return text + clause(" HAVING ", " AND ", s.having) + clause(" ORDER BY ", ", ", s.order) + s.limit
}

func clause(keyword, separator string, parts []string) string {
	if len(parts) == 0 {
		return ""
	}
	return keyword + strings.Join(parts, separator)
}

// rowsOf selects the rows of a join: their keys and one more column.
func (g *generator) rowsOf(j *join) selection {
	s := selection{keys: terms(j.key()...), from: j.from(), where: slices.Clone(j.where), rows: j.rows()}
	shown := g.column(anyKind, j.nodes...)
	s.values = []string{shown.String()}
	s.sorts = terms(keep(refs(sortable, j.nodes[0]), func(r ref) bool { return r.indexed || r.kind&moment != 0 })...)
	return s
}

// derived selects all of s from a derived table or a common table expression.
func (g *generator) derived(s selection) selection {
	alias := g.alias("derived")
	outer := selection{from: fmt.Sprintf("(%s) %s", s, alias), rows: s.rows}
	if g.chance(0.3) {
		outer.with, outer.from = fmt.Sprintf("WITH %s AS (%s) ", alias, s), alias
	}
	for i, key := range s.keys {
		outer.keys = append(outer.keys, term{fmt.Sprint(alias, ".k", i+1), key.domain})
	}
	for i := range s.values {
		outer.values = append(outer.values, fmt.Sprint(alias, ".v", i+1))
	}
	return outer
}
