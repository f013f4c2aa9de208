package conformance

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkLoad times the same script on both servers, each syncing its commits.
func BenchmarkLoad(b *testing.B) {
	script := read(b, "../../bench/workloads/app-data.sql")
	load := func(s server) float64 {
		s.run("mariadb", "DROP DATABASE test; CREATE DATABASE test")
		start := time.Now()
		s.run("mariadb", script, "test")
		defer func() { require.Equal(b, "500000", s.connect("test").Text("SELECT COUNT(*) FROM child")) }()
		return time.Since(start).Seconds()
	}
	mariadb, tqdb := startMariaDB(b, "--innodb-buffer-pool-size=1G"), startTQDB(b)
	var theirs, ours float64
	for b.Loop() {
		theirs, ours = theirs+load(mariadb), ours+load(tqdb)
	}
	b.ReportMetric(theirs/float64(b.N), "mariadb-s")
	b.ReportMetric(ours/float64(b.N), "tqdb-s")
	b.ReportMetric(ours/theirs, "ratio")
	require.LessOrEqual(b, ours, 3*theirs)
}
