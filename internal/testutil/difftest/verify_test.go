package difftest

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

var parameters = regexp.MustCompile(`\{([^}]*)\}`)

// render returns SQL with its parameters written out, or else bound.
func render(text string, bind bool) (sql string, args []any) {
	return parameters.ReplaceAllStringFunc(text, func(marked string) string {
		number := marked[1 : len(marked)-1]
		if !bind {
			return number
		}
		if n, err := strconv.ParseInt(number, 10, 64); err == nil {
			args = append(args, n)
		} else {
			args = append(args, parse(number, numbers).number)
		}
		return "?"
	}), args
}

func plain(text string) string {
	sql, _ := render(text, false)
	return sql
}

func parseRow(texts []string, list []expr) row {
	r := make(row, len(texts))
	for i, text := range texts {
		r[i] = parse(text, list[i].kind)
	}
	return r
}

// verify takes the answers of the whole selection. It checks that the rows are as many as
// the query allows, and that each is an answer that no other row has used up, with
// the sort keys that belong at its position.
func (q query) verify(got [][]string, answers []answer) error {
	page, width := q.page(answers), len(q.list)
	if len(got) != len(page) {
		return fmt.Errorf("got %d rows, want %d", len(got), len(page))
	}
	left, spellings := map[string]int{}, map[string]bool{}
	for _, a := range answers {
		left[a[0].key()]++
		for _, r := range a {
			spellings[r[:width].spelling()] = true
		}
	}
	for i, texts := range got {
		r := parseRow(texts, q.list)
		key := slices.Concat(r, page[i][0][width:]).key()
		if left[key]--; left[key] < 0 {
			return fmt.Errorf("row %d, %v, is not an answer, comes too often or is out of order", i+1, texts)
		}
		if !q.respells && !spellings[r.spelling()] {
			return fmt.Errorf("row %v is not spelled as any answer is", texts)
		}
	}
	return nil
}

var errWrongAnswer = errors.New("wrong answer")

const askFoundRows = "SELECT FOUND_ROWS()"

// check runs the statement, and verifies its result.
func (q query) check(ctx context.Context, s *testdb.Session, bind bool, answers []answer) error {
	sql, args := render(q.statement, bind)
	got, err := s.Query(ctx, sql, args...)
	if err == nil && q.readBack != "" {
		got, err = s.Query(ctx, q.readBack)
	}
	if err != nil {
		return err
	}
	if err := q.verify(got, answers); err != nil {
		page := q.page(answers)
		return fmt.Errorf("%w: %w\n got: %v\nwant: %v", errWrongAnswer, err, got[:min(len(got), 20)], page[:min(len(page), 20)])
	}
	if q.foundRows {
		if found := s.Text(askFoundRows); found != strconv.Itoa(len(answers)) {
			return fmt.Errorf("%w: FOUND_ROWS() is %s, want %d", errWrongAnswer, found, len(answers))
		}
	}
	return nil
}

// around calls f between the statements that go before and after the query.
func (q query) around(ctx context.Context, s *testdb.Session, f func() error) error {
	for _, statement := range q.before {
		if _, err := s.ExecContext(ctx, plain(statement)); err != nil {
			return err
		}
	}
	err := f()
	for _, statement := range q.after {
		_, failed := s.ExecContext(ctx, statement)
		err = errors.Join(err, failed)
	}
	return err
}

// script returns the statements that a person would type.
func (q query) script() []string {
	script := append(slices.Clone(q.before), q.statement)
	if q.readBack != "" {
		script = append(script, q.readBack)
	}
	if q.foundRows {
		script = append(script, askFoundRows)
	}
	return script
}
