package main

import (
	_ "embed"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
)

var (
	//go:embed workloads/app-data.sql
	appData string
	//go:embed workloads/app-queries.sql
	appQueries string

	comment = regexp.MustCompile(`(?m)^--.*\n`)
	choice  = regexp.MustCompile(`( ORDER BY RAND\(\))? LIMIT \d+$`)
)

// newRows has a row for each table, given a new id. None changes a query's answer.
var newRows = [][2]string{
	{"account", "#, 0, 'c0'"},
	{"follow", "#, 77"},
	{"login", "#, 'new #'"},
	{"item", "#, #, 'new', 500000, 'new #', 0"},
	{"child", "#, #, 11, 500000"},
	{"note", "#, #, #"},
	{"attr", "#, #, 'k9', 'v1'"},
	{"tag", "#, 'new #'"},
	{"item_tag", "#, #"},
}

const (
	ruleOff = ", rule off"
	// pages is how many of the first queries are pages.
	pages = 4
)

// namedQueries yields the name and the text of each query in a workload's file.
func namedQueries(file string) iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for _, part := range strings.Split(file, "\n-- name: ")[1:] {
			if name, text, _ := strings.Cut(part, "\n"); !yield(name, text) {
				return
			}
		}
	}
}

// bareSQL removes lines of comment, and the last semicolon.
func bareSQL(text string) string { return strings.TrimRight(comment.ReplaceAllString(text, ""), ";\n") }

func appTasks() (tasks []*task) {
	for name, text := range namedQueries(appQueries) {
		t := &task{name: name, plain: bareSQL(text)}
		if tasks = append(tasks, t); !strings.HasPrefix(text, "-- any:") {
			continue
		}
		// Each peer finds tqdb's rows among its own answer to the query without its limit.
		t.verify = func(e *engine, _ answer) error {
			if e.name == tqdb {
				return nil
			}
			all := map[uint64]bool{}
			err := e.eachRow(e.ctx, choice.ReplaceAllString(t.plain, ""), asIntegers(func(row []int64) { all[hash(row)] = true }))
			isRight := func(row []int64) bool { return all[hash(row)] }
			return errors.Join(err, eachRight(t.times[tqdb].answer, isRight), eachRight(t.times[tqdb+afterWrite].answer, isRight))
		}
	}
	return tasks
}

func (e *engine) loadApp() error {
	for statement := range strings.SplitSeq(bareSQL(appData), ";") {
		if err := e.exec(e.dialect(statement)); err != nil {
			return err
		}
	}
	for i := 0; i < len(newRows) && (e.name == mariaDB || e.name == mySQL); i++ {
		if err := e.exec("ANALYZE TABLE " + newRows[i][0]); err != nil {
			return err
		}
	}
	return nil
}

// app times the queries that applications send.
func (b *bench) app() error {
	tasks, small := appTasks(), smallTasks()
	for _, name := range []string{tqdb, duckDB, mariaDB} {
		err := b.with(name, func(e *engine) error {
			err := e.loadApp()
			for i := 0; i < len(tasks) && err == nil; i++ {
				err = e.time(tasks[i], "", nil)
			}
			if err != nil || name != tqdb {
				return err
			}
			return errors.Join(e.timeAfterWrites(tasks), e.timeRuleOff(tasks), e.timeOnAndOff(small), e.checkNoStockPlans())
		})
		if err != nil {
			return err
		}
	}

	table("Application queries", tasks, tqdb, tqdb+afterWrite, tqdb+ruleOff, duckDB, mariaDB)
	table("Key look-ups and small joins", small, tqdb, tqdb+ruleOff)
	warm := b.speedUps(tasks, tqdb, duckDB, mariaDB)
	targets("Targets for application queries")
	b.atLeast("Times faster than the faster peer, geometric mean", geometricMean(warm), 15)
	b.atLeast("The same, in the worst query", slices.Min(warm), 1)
	b.atLeast("The same, in the worst of the four pages after a write", slices.Min(b.speedUps(tasks[:pages], tqdb+afterWrite, duckDB, mariaDB)), 3)
	b.atMost("Times slower after a write than warm, geometric mean", geometricMean(b.speedUps(tasks, tqdb, tqdb+afterWrite)), 2)
	b.atMost("Times slower with the rule on than off, in the worst query", 1/slices.Min(b.speedUps(slices.Concat(tasks, small), tqdb, tqdb+ruleOff)), 1.1)
	return nil
}

// timeAfterWrites commits a new row to every table before each run.
func (e *engine) timeAfterWrites(tasks []*task) error {
	id := 1000000
	write := func() error {
		id++
		statements := []string{"BEGIN"}
		for _, row := range newRows {
			statements = append(statements, fmt.Sprintf("INSERT INTO %s VALUES (%s)", row[0], strings.ReplaceAll(row[1], "#", fmt.Sprint(id))))
		}
		return e.exec(append(statements, "COMMIT")...)
	}
	for _, t := range tasks {
		if err := e.time(t, afterWrite, write); err != nil {
			return err
		}
	}
	return nil
}
