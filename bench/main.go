// Command bench times tqdb beside DuckDB, PostgreSQL, MariaDB and MySQL, checks that
// they agree, and prints the figures as Markdown. docs/benchmarks.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strconv"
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
	{"everyday", (*bench).everyday},
	{"tpch", (*bench).tpch},
	{"cliffs", (*bench).cliffs},
	{"results", (*bench).results},
	{"cores", (*bench).cores},
	{"scale", (*bench).scale},
	{"large", (*bench).large},
	{"loading", (*bench).loading},
	{"mixed", (*bench).mixed},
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
	keep    string
	peers   []string
	scales  []float64
	queries *regexp.Regexp
	timeout time.Duration
	// seed and generated choose the queries of the suite cliffs.
	seed      uint64
	generated int
	// missed counts the targets that were not met.
	missed int
}

func main() {
	b := &bench{scales: []float64{0.1, 1}, queries: regexp.MustCompile("")}
	flag.StringVar(&b.binary, "tqdb", "../bin/tqdb", "the tqdb `binary`")
	flag.StringVar(&b.imdb, "imdb", "", "the Join Order Benchmark's movie_link.csv `file`")
	flag.StringVar(&b.charts, "charts", "../docs", "the `directory` for charts, or empty for none")
	flag.DurationVar(&b.timeout, "timeout", 15*time.Second, "how long a query may run")
	flag.Func("keep", "keep the data of tpch, everyday and cliffs in this `directory`, and reuse what is there", func(dir string) (err error) {
		b.keep, err = filepath.Abs(dir)
		return err
	})
	flag.Func("queries", "run only the queries of tpch, everyday and cliffs whose names match this `regexp`", func(pattern string) (err error) {
		b.queries, err = regexp.Compile(pattern)
		return err
	})
	flag.Func("scales", "the scale `factors` of tpch (default 0.1,1)", b.setScales)
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of the queries that cliffs generates")
	flag.IntVar(&b.generated, "generated", 500, "how many queries cliffs generates")
	peers := flag.String("peers", "DuckDB,PostgreSQL,MariaDB,MySQL", "the peers to run")
	only := flag.String("only", "", "run only this `suite`")
	flag.Parse()
	b.peers = strings.Split(*peers, ",")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b.ctx = ctx
	var err error
	if flag.Arg(0) == "serve" {
		// The results suite starts this program as it would tqdb.
		err = serveStock(ctx, flag.Arg(flag.NArg()-1))
	} else if flag.Arg(0) == replay {
		err = serveReplays(flag.Arg(1))
	} else if b.self, err = os.Executable(); err == nil {
		err = b.run(*only)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) setScales(list string) error {
	b.scales = nil
	for text := range strings.SplitSeq(list, ",") {
		scale, err := strconv.ParseFloat(text, 64)
		if err != nil || scale <= 0 {
			return fmt.Errorf("%q is not a positive number", text)
		}
		b.scales = append(b.scales, scale)
	}
	return nil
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
