// Command bench times tqdb beside DuckDB, PostgreSQL and MariaDB, checks that they
// agree, and prints the figures as Markdown. docs/benchmarks.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"time"
)

// suite is a part of the benchmark that can be run by itself.
type suite struct {
	name string
	run  func(*bench) error
}

var suites = []suite{
	{"paths", (*bench).paths},
	{"growth", (*bench).growth},
	{"general", (*bench).general},
	{"planning", (*bench).planning},
	{"app", (*bench).app},
	{"results", (*bench).results},
	{"cores", (*bench).cores},
	{"scale", (*bench).scale},
	{"soak", (*bench).soak},
	{"oltp", (*bench).oltp},
}

// bench is one run.
type bench struct {
	ctx     context.Context
	binary  string
	self    string
	imdb    string
	charts  string
	peers   []string
	timeout time.Duration
	// missed counts the targets that were not met.
	missed int
}

func main() {
	b := &bench{}
	flag.StringVar(&b.binary, "tqdb", "../bin/tqdb", "the tqdb `binary`")
	flag.StringVar(&b.imdb, "imdb", "", "the Join Order Benchmark's movie_link.csv `file`")
	flag.StringVar(&b.charts, "charts", "../docs", "the `directory` for charts, or empty for none")
	flag.DurationVar(&b.timeout, "timeout", 15*time.Second, "how long a query may run")
	peers := flag.String("peers", "DuckDB,PostgreSQL,MariaDB", "the peers to run")
	only := flag.String("only", "", "run only this `suite`")
	flag.Parse()
	b.peers = strings.Split(*peers, ",")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b.ctx = ctx
	var err error
	if flag.Arg(0) == "serve" {
		// The results suite starts this program as it would tqdb.
		err = serveStock(ctx, flag.Arg(flag.NArg()-1))
	} else if b.self, err = os.Executable(); err == nil {
		err = b.run(*only)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only string) error {
	var names []string
	ran := false
	for _, s := range suites {
		if names = append(names, s.name); only != "" && only != s.name {
			continue
		}
		ran = true
		if err := s.run(b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	switch {
	case !ran:
		return errors.New("the suites are " + strings.Join(names, ", "))
	case b.missed > 0:
		return fmt.Errorf("%d targets were missed", b.missed)
	}
	return nil
}

func note(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }
