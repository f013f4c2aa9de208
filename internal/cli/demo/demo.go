// Package demo shows the threshold rule at work on a generated graph.
package demo

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
	"github.com/tqdb/tqdb/sqlengine"
)

const (
	nodes, edgesPerNode = 3000, 10
	hops                = 6
	shownRows           = 3
)

type demo struct {
	engine *sqlengine.Engine
	out    io.Writer
	// patience is how long a query may run with the rule off.
	patience time.Duration
}

// Run runs the paper's three queries in an in-memory store, with the rule on and then off.
func Run(ctx context.Context, out io.Writer, patience time.Duration) (err error) {
	engine, err := sqlengine.Open(sqlengine.Config{InMemory: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	d := demo{engine, out, patience}

	edges := paths.BarabasiAlbert(nodes, edgesPerNode)
	d.printf("Loading r(a, b): a Barabási–Albert graph of %d nodes and %d edges.\n", nodes, len(edges))
	err = d.session(ctx, "CREATE DATABASE demo", func(conn *sql.Conn) error { return paths.Load(ctx, conn, edges) })
	if err != nil {
		return err
	}
	// The first threshold query on a table reads its columns.
	err = d.session(ctx, "SET tqdb_threshold = ON", func(conn *sql.Conn) error {
		first, err := fetch(ctx, conn, paths.Q1(2), 0)
		d.printf("Reading it into the column cache took %s.\n", first.took.Round(10*time.Microsecond))
		return err
	})
	if err != nil {
		return err
	}
	for _, q := range []struct{ title, text string }{
		{"Ten pairs of nodes %d hops apart", paths.Q1(hops)},
		{"Nodes that reach at least ten nodes in %d hops", paths.Q2(hops)},
		{"Pairs of nodes joined by at least ten paths of %d hops", paths.Q3(hops)},
	} {
		d.printf("\n== "+q.title+"\n\n%s;\n\n", hops, strings.NewReplacer(" FROM ", "\nFROM ", " GROUP ", "\nGROUP ").Replace(q.text))
		if err := d.show(ctx, q.text); err != nil {
			return err
		}
	}
	return nil
}

func (d demo) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(d.out, format, args...) // There is nowhere else to report it.
}

// session runs f on a new connection, after one statement of set-up.
func (d demo) session(ctx context.Context, setUp string, f func(*sql.Conn) error) (err error) {
	db, err := d.engine.DB("")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	for _, statement := range []string{setUp, "USE demo"} {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return f(conn)
}

func (d demo) show(ctx context.Context, query string) error {
	err := d.session(ctx, "SET tqdb_threshold = ON", func(conn *sql.Conn) error {
		plan, err := fetch(ctx, conn, "EXPLAIN "+query, 100)
		if err != nil {
			return err
		}
		on, err := fetch(ctx, conn, query, shownRows)
		d.printf("%s\n\n%s\n...\n\nrule on:  %s\n", strings.Join(plan.first, "\n"), strings.Join(on.first, "\n"), on)
		return err
	})
	if err != nil {
		return err
	}
	return d.session(ctx, "SET tqdb_threshold = OFF", func(conn *sql.Conn) error {
		limited, cancel := context.WithTimeout(ctx, d.patience)
		defer cancel()
		off, err := fetch(limited, conn, query, 0)
		switch {
		case err == nil:
			d.printf("rule off: %s\n", off)
		case ctx.Err() == nil && limited.Err() != nil:
			d.printf("rule off: stopped after %s\n", d.patience)
		default:
			return err
		}
		return nil
	})
}

type result struct {
	first []string
	rows  int
	took  time.Duration
}

func (r result) String() string {
	return fmt.Sprintf("%d rows in %s", r.rows, r.took.Round(10*time.Microsecond))
}

// fetch reads all the rows of a query, and keeps the first few as text.
func fetch(ctx context.Context, conn *sql.Conn, query string, keep int) (r result, err error) {
	start := time.Now()
	rows, err := conn.QueryContext(ctx, query)
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	names, err := rows.Columns()
	values, targets := make([]string, len(names)), make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	for ; err == nil && rows.Next(); r.rows++ {
		if r.rows < keep {
			err = rows.Scan(targets...)
			r.first = append(r.first, strings.Join(values, "\t"))
		}
	}
	r.took = time.Since(start)
	return r, errors.Join(err, rows.Err())
}
