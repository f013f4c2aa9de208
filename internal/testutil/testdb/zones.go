package testdb

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
)

// zones are the named time zones that the tests' MySQL knows. Loading all of them would take seconds.
var zones = []string{
	"UTC", "America/New_York", "America/Los_Angeles", "America/Sao_Paulo", "Europe/London", "Europe/Paris", "Europe/Berlin",
	"Asia/Kolkata", "Asia/Tokyo", "Australia/Sydney", "Australia/Lord_Howe",
}

// loadZones fills MySQL's time zone tables from the system's zone files.
func loadZones(t testing.TB, s *Session) {
	t.Helper()
	mysqld, err := daemon.FindMySQL()
	require.NoError(t, err)
	converter := filepath.Join(filepath.Dir(mysqld), "mysql_tzinfo_to_sql")
	if _, err := exec.LookPath(converter); err != nil {
		converter = filepath.Base(converter) // Some packages keep the tools apart from the server.
	}
	s.Exec("USE mysql")
	for _, zone := range zones {
		script, err := exec.Command(converter, filepath.Join("/usr/share/zoneinfo", zone), zone).Output()
		require.NoError(t, err, "converting the time zone %s, which needs the package tzdata", zone)
		s.Exec(string(script))
	}
}
