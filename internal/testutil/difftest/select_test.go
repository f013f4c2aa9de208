package difftest

import (
	"fmt"
	"slices"
	"strings"
)

type selection struct {
	distinct bool
	list     []expr
	// prefix and a position make the alias of each item of the list.
	prefix string
	from   from
	where  []expr
	// grouped is set for GROUP BY, and for aggregates without it.
	grouped bool
	groupBy []expr
	having  []expr
	// compound, if set, is a UNION with the same rows, which is written in place of all the above.
	compound string

	order []sortKey
	// anyOrder is an ORDER BY that allows every order, such as RAND() or NULL.
	anyOrder      string
	limited       bool
	limit, offset int
	foundRows     bool
}

type sortKey struct {
	expr
	// text is the expression, its alias or its position.
	text       string
	descending bool
}

func (s *selection) sql() string {
	text := s.compound
	if text == "" {
		text = s.unordered()
	}
	text += s.orderBy()
	if s.limited {
		text += fmt.Sprintf(" LIMIT {%d}", s.limit)
	}
	if s.offset > 0 {
		text += fmt.Sprintf(" OFFSET {%d}", s.offset)
	}
	return text
}

func (s *selection) unordered() string {
	items := make([]string, len(s.list))
	for i, e := range s.list {
		items[i] = fmt.Sprintf("%s AS %s%d", e.sql, s.prefix, i)
	}
	text := "SELECT "
	if s.distinct {
		text += "DISTINCT "
	}
	if s.foundRows {
		text += "SQL_CALC_FOUND_ROWS "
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

func (s *selection) orderBy() string {
	var keys []string
	for _, key := range s.order {
		if key.descending {
			key.text += " DESC"
		}
		keys = append(keys, key.text)
	}
	if text := s.anyOrder + strings.Join(keys, ", "); text != "" {
		return " ORDER BY " + text
	}
	return ""
}

// whole returns the selection with no order and no limit, and with its sort keys at the end of its list.
func (s *selection) whole() *selection {
	w := &selection{
		distinct: s.distinct, list: slices.Clone(s.list), prefix: s.prefix, from: s.from, where: s.where,
		grouped: s.grouped, groupBy: s.groupBy, having: s.having,
	}
	for _, key := range s.order {
		w.list = append(w.list, key.expr)
	}
	return w
}

// page sorts the answers of the whole selection, and returns those that the limit and offset leave.
func (s *selection) page(answers []answer) []answer {
	answers = slices.Clone(answers)
	slices.SortStableFunc(answers, func(a, b answer) int {
		for i, key := range s.order {
			order := compare(a[0][len(s.list)+i], b[0][len(s.list)+i])
			if key.descending {
				order = -order
			}
			if order != 0 {
				return order
			}
		}
		return 0
	})
	answers = answers[min(s.offset, len(answers)):]
	if s.limited {
		answers = answers[:min(s.limit, len(answers))]
	}
	return answers
}

// rows returns one right result.
func (s *selection) rows(outer *env) (rows []row) {
	for _, a := range s.page(s.whole().run(outer)) {
		rows = append(rows, a[0][:len(s.list)])
	}
	return rows
}

// answer is a row of a result, in each of the spellings that it may have.
type answer []row

// run takes no notice of order and limit.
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
