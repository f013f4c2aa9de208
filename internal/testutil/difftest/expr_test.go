package difftest

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

// env is what an expression can see: a row for each source by its number, and in
// a grouped query the members of the group.
type env struct {
	rows  []row
	group []*env
}

type expr struct {
	sql      string
	kind     kind
	integral bool
	eval     func(*env) value
}

func sqlOf(exprs []expr, separator string) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = e.sql
	}
	return strings.Join(texts, separator)
}

func evalAll(exprs []expr, in *env) row {
	r := make(row, len(exprs))
	for i, e := range exprs {
		r[i] = e.eval(in)
	}
	return r
}

func literal(v value) expr {
	return expr{v.literal(), v.kind, v.number == math.Trunc(v.number), func(*env) value { return v }}
}

// parameter is a literal that may be sent as a bound value.
func parameter(v value) expr {
	e := literal(v)
	e.sql = "{" + e.sql + "}"
	return e
}

var comparisons = map[string]func(order int) bool{
	"=":  func(order int) bool { return order == 0 },
	"<>": func(order int) bool { return order != 0 },
	"<":  func(order int) bool { return order < 0 },
	"<=": func(order int) bool { return order <= 0 },
	">":  func(order int) bool { return order > 0 },
	">=": func(order int) bool { return order >= 0 },
}

func condition(sql string, eval func(*env) value) expr { return expr{sql, numbers, true, eval} }

func compared(left expr, op string, right expr) expr {
	return condition(fmt.Sprintf("(%s %s %s)", left.sql, op, right.sql), func(in *env) value {
		a, b := left.eval(in), right.eval(in)
		switch {
		case op == "<=>":
			return truth(compare(a, b) == 0)
		case a.null || b.null:
			return null
		default:
			return truth(comparisons[op](compare(a, b)))
		}
	})
}

func not(e expr) expr {
	return condition("(NOT "+e.sql+")", func(in *env) value {
		if v := e.eval(in); !v.null {
			return truth(v.isFalse())
		}
		return null
	})
}

// anyOf is OR in three-valued logic.
func anyOf(values row) value {
	switch {
	case slices.ContainsFunc(values, value.isTrue):
		return truth(true)
	case slices.Contains(values, null):
		return null
	default:
		return truth(false)
	}
}

func or(terms ...expr) expr {
	return condition("("+sqlOf(terms, " OR ")+")", func(in *env) value { return anyOf(evalAll(terms, in)) })
}

func and(terms ...expr) expr {
	negated := make([]expr, len(terms))
	for i, term := range terms {
		negated[i] = not(term)
	}
	return condition("("+sqlOf(terms, " AND ")+")", not(or(negated...)).eval)
}

func isNull(e expr) expr {
	return condition("("+e.sql+" IS NULL)", func(in *env) value { return truth(e.eval(in).null) })
}

func between(e, low, high expr) expr {
	return condition(fmt.Sprintf("(%s BETWEEN %s AND %s)", e.sql, low.sql, high.sql), and(compared(e, ">=", low), compared(e, "<=", high)).eval)
}

func inList(e expr, items ...expr) expr {
	var tests []expr
	for _, item := range items {
		tests = append(tests, compared(e, "=", item))
	}
	if e.kind == durations {
		return or(tests...) // MySQL 8.4.2 can fail to find a TIME in a list that has it.
	}
	return condition(fmt.Sprintf("(%s IN (%s))", e.sql, sqlOf(items, ", ")), or(tests...).eval)
}

func contains(e expr, letter string) expr {
	return condition(fmt.Sprintf("(%s LIKE '%%%s%%')", e.sql, letter), func(in *env) value {
		if v := e.eval(in); !v.null {
			return truth(strings.Contains(v.letters(), letter))
		}
		return null
	})
}

// startsWith takes its pattern from a column, whose values have no wildcards.
func startsWith(e, prefix expr) expr {
	return condition(fmt.Sprintf("(%s LIKE CONCAT(%s, '%%'))", e.sql, prefix.sql), func(in *env) value {
		if v, start := e.eval(in), prefix.eval(in); !v.null && !start.null {
			return truth(strings.HasPrefix(v.letters(), start.letters()))
		}
		return null
	})
}

// arithmetic applies f to integers, and is NULL if either is.
func arithmetic(left expr, op string, right expr, f func(a, b float64) float64) expr {
	return expr{fmt.Sprintf("(%s %s %s)", left.sql, op, right.sql), numbers, true, func(in *env) value {
		a, b := left.eval(in), right.eval(in)
		if a.null || b.null {
			return null
		}
		return number(f(a.number, b.number))
	}}
}

func plus(left, right expr) expr {
	return arithmetic(left, "+", right, func(a, b float64) float64 { return a + b })
}

func times(left, right expr) expr {
	return arithmetic(left, "*", right, func(a, b float64) float64 { return a * b })
}

func caseWhen(test, then, otherwise expr) expr {
	text := fmt.Sprintf("CASE WHEN %s THEN %s ELSE %s END", test.sql, then.sql, otherwise.sql)
	return expr{text, then.kind, then.integral && otherwise.integral, func(in *env) value {
		if test.eval(in).isTrue() {
			return then.eval(in)
		}
		return otherwise.eval(in)
	}}
}

func parity(e expr) expr { return arithmetic(e, "%", literal(number(2)), math.Mod) }

func coalesce(e, otherwise expr) expr {
	return expr{fmt.Sprintf("COALESCE(%s, %s)", e.sql, otherwise.sql), e.kind, e.integral, func(in *env) value {
		if v := e.eval(in); !v.null {
			return v
		}
		return otherwise.eval(in)
	}}
}

// count is COUNT(*) if it has no arguments.
func count(distinct bool, args ...expr) expr {
	text := sqlOf(args, ", ")
	if distinct {
		text = "DISTINCT " + text
	} else if len(args) == 0 {
		text = "*"
	}
	return expr{"COUNT(" + text + ")", numbers, true, func(in *env) value {
		n, seen := 0, map[string]bool{}
		for _, member := range in.group {
			if r := evalAll(args, member); !slices.Contains(r, null) && (!distinct || !seen[r.key()]) {
				n, seen[r.key()] = n+1, true
			}
		}
		return number(n)
	}}
}

// fold is MIN, MAX or SUM.
func fold(name string, arg expr) expr {
	return expr{name + "(" + arg.sql + ")", arg.kind, false, func(in *env) value {
		result := null
		for _, member := range in.group {
			switch v := arg.eval(member); {
			case v.null:
			case name == "SUM":
				result = sum(result, v)
			case result.null, name == "MIN" && compare(v, result) < 0, name == "MAX" && compare(v, result) > 0:
				result = v
			}
		}
		return result
	}}
}

// average takes integers, and rounds to four places.
func average(arg expr) expr {
	return expr{"AVG(" + arg.sql + ")", numbers, false, func(in *env) value {
		total := fold("SUM", arg).eval(in)
		if total.null {
			return null
		}
		return parse(big.NewRat(int64(total.number), int64(count(false, arg).eval(in).number)).FloatString(4), numbers)
	}}
}

// scalar is a subquery of one column and at most one row.
func scalar(s *selection) expr {
	return expr{"(" + s.sql() + ")", s.list[0].kind, s.list[0].integral, func(in *env) value {
		if rows := s.rows(in); len(rows) > 0 {
			return rows[0][0]
		}
		return null
	}}
}

func exists(s *selection) expr {
	return condition("EXISTS ("+s.sql()+")", func(in *env) value { return truth(len(s.rows(in)) > 0) })
}

// inSubquery compares a row of one or more values with each row of a subquery. op is IN or NOT IN.
func inSubquery(left []expr, op string, s *selection) expr {
	text := sqlOf(left, ", ")
	if len(left) > 1 {
		text = "(" + text + ")"
	}
	found := condition("", func(in *env) value {
		var matches row
		for _, r := range s.rows(in) {
			equal := make([]expr, len(left))
			for i, e := range left {
				equal[i] = compared(e, "=", literal(r[i]))
			}
			matches = append(matches, and(equal...).eval(in))
		}
		return anyOf(matches)
	})
	if op == "NOT IN" {
		found = not(found)
	}
	return condition(fmt.Sprintf("(%s %s (%s))", text, op, s.sql()), found.eval)
}
