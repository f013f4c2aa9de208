package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/sqlengine"
	"github.com/tqdb/tqdb/sqllogictest"
)

func logicTestCommand() *cobra.Command {
	var options sqllogictest.Options
	var dsn string
	cmd := &cobra.Command{
		Use:   "sqllogictest PATH...",
		Short: "Run sqllogictest files, or the .test files under directories",
		Long: `Run sqllogictest files, or the .test files under directories.

Each file gets a new database, which is dropped afterwards. Failures go to standard
output, and progress to standard error.`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			files, err := testFiles(paths)
			if err != nil {
				return err
			}
			var db *sql.DB
			if dsn != "" {
				db, err = sql.Open("mysql", dsn)
			} else {
				var engine *sqlengine.Engine
				if engine, err = sqlengine.Open(sqlengine.Config{InMemory: true}); err != nil {
					return err
				}
				defer func() { err = errors.Join(err, engine.Close()) }()
				db, err = engine.DB("")
			}
			if err != nil {
				return err
			}
			// No file may inherit another's session.
			db.SetMaxIdleConns(0)
			return errors.Join(runFiles(cmd, db, options, files), db.Close())
		},
	}
	cmd.Flags().StringVar(&dsn, "dsn", "", "test the server at `USER:PASSWORD@tcp(HOST:PORT)/` in place of an embedded tqdb")
	cmd.Flags().BoolVar(&options.HugeLimit, "huge-limit", false, "give each query a LIMIT, and count those that the threshold rule plans")
	return cmd
}

func testFiles(paths []string) (files []string, err error) {
	for _, root := range paths {
		before := len(files)
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && (path == root || filepath.Ext(path) == ".test") {
				files = append(files, path)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(files) == before {
			return nil, fmt.Errorf("%s has no .test files", root)
		}
	}
	return files, nil
}

func runFiles(cmd *cobra.Command, db *sql.DB, options sqllogictest.Options, files []string) error {
	var passed, failed, limited, fired int
	for i, file := range files {
		shown := time.Now()
		options.Progress = func(done, total int) {
			if done == total || time.Since(shown) > 2*time.Second {
				cmd.PrintErrf("[%d/%d] %s: %d of %d records\n", i+1, len(files), file, done, total)
				shown = time.Now()
			}
		}
		report, err := runInNewDatabase(cmd.Context(), db, options, file)
		if err != nil {
			return err
		}
		for _, failure := range report.Failures {
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), failure); err != nil {
				return err
			}
		}
		passed, failed, limited, fired = passed+report.Passed, failed+len(report.Failures), limited+report.Limited, fired+report.Fired
	}
	if options.HugeLimit {
		cmd.PrintErrf("the threshold rule planned %d of the %d queries given a LIMIT\n", fired, limited)
	}
	if cmd.PrintErrf("%d records passed\n", passed); failed > 0 {
		return fmt.Errorf("%d records failed", failed)
	}
	return nil
}

func runInNewDatabase(ctx context.Context, db *sql.DB, options sqllogictest.Options, file string) (report sqllogictest.Report, err error) {
	name := "sqllogictest_" + strings.ToLower(rand.Text())
	if _, err := db.ExecContext(ctx, "CREATE DATABASE "+name); err != nil {
		return report, err
	}
	defer func() {
		_, dropErr := db.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE "+name)
		err = errors.Join(err, dropErr)
	}()
	conn, err := db.Conn(ctx)
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, conn.Close()) }()
	if _, err := conn.ExecContext(ctx, "USE "+name); err != nil {
		return report, err
	}
	return options.RunFile(ctx, conn, file)
}
