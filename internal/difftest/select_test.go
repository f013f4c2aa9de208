package difftest

import (
	"fmt"
	"slices"
	"strings"
)

// from is a FROM clause. each calls visit with every combination of its rows set in the env.
type from struct {
	sql     string
	sources []*source
	each    func(in *env, visit func())
}

// source is one aliased table, view or derived table.
type source struct {
	id      int
	columns []expr
	// keyed says that the first column decides the others.
	keyed bool
}

func (f from) columns() (columns []expr) {
	for _, s := range f.sources {
		columns = append(columns, s.columns...)
	}
	return columns
}

func join(left from, keyword string, right from, on []expr) from {
	if len(right.sources) > 1 {
		right.sql = "(" + right.sql + ")"
	}
	text := left.sql + keyword + right.sql
	if len(on) > 0 {
		text += " ON " + sqlOf(on, " AND ")
	}
	matches := and(on...)
	return from{text, append(slices.Clone(left.sources), right.sources...), func(in *env, visit func()) {
		left.each(in, func() {
			right.each(in, func() {
				if matches.eval(in).isTrue() {
					visit()
				}
			})
		})
	}}
}

type selection struct {
	distinct bool
	list     []expr
	from     from
	where    []expr
	// grouped is set for GROUP BY, and for aggregates without it.
	grouped bool
	groupBy []expr
	having  []expr
}

func (s *selection) sql() string {
	items := make([]string, len(s.list))
	for i, e := range s.list {
		items[i] = fmt.Sprintf("%s AS k%d", e.sql, i)
	}
	text := "SELECT "
	if s.distinct {
		text += "DISTINCT "
	}
	text += strings.Join(items, ", ") + " FROM " + s.from.sql
	for _, clause := range []struct {
		keyword, separator string
		exprs              []expr
	}{{" WHERE ", " AND ", s.where}, {" GROUP BY ", ", ", s.groupBy}, {" HAVING ", " AND ", s.having}} {
		if len(clause.exprs) > 0 {
			text += clause.keyword + sqlOf(clause.exprs, clause.separator)
		}
	}
	return text
}

// answer is a row of a result, in each of the spellings that it may have.
type answer []row

func (s *selection) run(outer *env) []answer {
	in := &env{rows: slices.Clone(outer.rows)}
	var members []*env
	where := and(s.where...)
	s.from.each(in, func() {
		if where.eval(in).isTrue() {
			members = append(members, &env{rows: slices.Clone(in.rows)})
		}
	})
	var answers []answer
	if s.grouped {
		answers = s.group(in, members)
	} else {
		for _, member := range members {
			answers = append(answers, answer{evalAll(s.list, member)})
		}
	}
	if !s.distinct {
		return answers
	}
	var merged []answer
	for _, same := range partition(answers, func(a answer) string { return a[0].key() }) {
		merged = append(merged, slices.Concat(same...))
	}
	return merged
}

func (s *selection) group(in *env, members []*env) (answers []answer) {
	groups := [][]*env{members}
	if len(s.groupBy) > 0 {
		groups = partition(members, func(member *env) string { return evalAll(s.groupBy, member).key() })
	}
	for _, group := range groups {
		representatives := group
		if len(s.groupBy) == 0 {
			representatives = []*env{in}
		}
		if !and(s.having...).eval(&env{representatives[0].rows, group}).isTrue() {
			continue
		}
		var spellings answer
		for _, same := range partition(representatives, func(member *env) string { return evalAll(s.groupBy, member).spelling() }) {
			spellings = append(spellings, evalAll(s.list, &env{same[0].rows, group}))
		}
		answers = append(answers, spellings)
	}
	return answers
}

func partition[T any](items []T, key func(T) string) (parts [][]T) {
	positions := map[string]int{}
	for _, item := range items {
		k := key(item)
		if _, seen := positions[k]; !seen {
			positions[k], parts = len(parts), append(parts, nil)
		}
		parts[positions[k]] = append(parts[positions[k]], item)
	}
	return parts
}
