package exec

import (
	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// conjunction tests some conditions in turn, for one stream.
type conjunction struct {
	eval         *evaluator
	tests        []test
	kept, sample expr.Selection
	codes        []uint32
}

// test is a condition, or several in a row that read only the same one column.
type test struct {
	conditions []*algebra.Expr
	column     algebra.ID
	// verdicts has what is known of each code of a dictionary.
	verdicts   []verdict
	dictionary *column.Column
	seen       int
}

// A verdict's lowest bit says whether a row passes.
type verdict uint8

const (
	untested verdict = 0
	fails    verdict = 2
	passes   verdict = 3
)

func (x *env) newConjunction(conditions []*algebra.Expr) *conjunction {
	c := new(conjunction)
	for _, e := range conditions {
		sole := e.Reads.Sole()
		if e.IsVolatile || len(e.Subqueries) > 0 {
			sole = 0
		}
		if last := len(c.tests) - 1; sole != 0 && last >= 0 && c.tests[last].column == sole {
			c.tests[last].conditions = append(c.tests[last].conditions, e)
		} else {
			c.tests = append(c.tests, test{conditions: []*algebra.Expr{e}, column: sole})
		}
	}
	if len(conditions) > 0 {
		c.eval = x.newEvaluator()
	}
	return c
}

// passing returns the selected rows for which all the conditions are true.
func (c *conjunction) passing(b *batch, selected expr.Selection) (_ expr.Selection, err error) {
	for k := 0; k < len(c.tests) && len(selected) > 0 && err == nil; k++ {
		t := &c.tests[k]
		if from, p := t.coded(b, len(selected)); from != nil {
			selected, err = c.byCode(t, from, p, b, selected)
		} else {
			selected, err = c.evaluate(t, b, selected, &c.kept)
		}
	}
	return selected, err
}

func (c *conjunction) evaluate(t *test, b *batch, selected expr.Selection, room *expr.Selection) (_ expr.Selection, err error) {
	for k := 0; k < len(t.conditions) && err == nil; k++ {
		*room, err = c.eval.Filter(t.conditions[k].Typed, c.eval.on(b), selected, (*room)[:0])
		selected = *room
	}
	return selected, err
}

// coded returns the test's column if that has a dictionary whose entries have each been met a few times, or soon will have.
func (t *test) coded(b *batch, rows int) (*values, *part) {
	const leastRows = 256
	if t.seen += rows; t.column == 0 || t.seen < leastRows {
		return nil, nil
	}
	from, p := b.column(t.column)
	if from.coded == nil || 4*from.coded.Domain() > len(from.codes) && from.coded.Domain() > leastRows || from.coded.Domain() > 64*t.seen {
		return nil, nil
	}
	if t.dictionary == nil || !t.dictionary.SharesDictionary(from.coded) {
		t.dictionary, t.verdicts = from.coded, make([]verdict, from.coded.Domain())
	}
	return from, p
}

// byCode evaluates a test once for each code, on the first row that has it.
func (c *conjunction) byCode(t *test, from *values, p *part, b *batch, selected expr.Selection) (expr.Selection, error) {
	verdicts := t.verdicts
	c.codes = from.codesOf(p, selected, c.codes)
	codes, known := c.codes, passes
	for _, i := range selected {
		known &= verdicts[codes[i]]
	}
	if known == untested {
		c.sample = c.sample[:0]
		for _, i := range selected {
			if verdicts[codes[i]] == untested {
				verdicts[codes[i]], c.sample = fails, append(c.sample, i)
			}
		}
		passed, err := c.evaluate(t, b, c.sample, &c.sample)
		if err != nil {
			return nil, err
		}
		for _, i := range passed {
			verdicts[codes[i]] = passes
		}
	}
	// selected may be the same memory.
	if cap(c.kept) < len(selected) {
		c.kept = make(expr.Selection, len(selected))
	}
	kept, n := c.kept[:len(selected)], 0
	for _, i := range selected {
		kept[n] = i
		n += int(verdicts[codes[i]] & 1)
	}
	return kept[:n], nil
}

func (x *env) filter(input operator, conditions []*algebra.Expr, needed algebra.Set) operator {
	if len(conditions) == 0 {
		return input
	}
	c, k := x.newConjunction(conditions), &picker{needed: needed}
	return x.transformed(input, func(b *batch) (*batch, error) {
		selected, err := c.passing(b, expr.All(b.size))
		if err != nil {
			return nil, err
		}
		return k.keep(b, selected), nil
	})
}
