package demo

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestShowsRowsPlansAndTimes(t *testing.T) {
	var out strings.Builder
	require.NoError(t, Run(t.Context(), &out, 50*time.Millisecond))
	require.Equal(t, 3, strings.Count(out.String(), "ThresholdJoin(width: 1, cap: 10"))
	require.Regexp(t, `(?s)rule on:  10 rows in .*rule on:  1158 rows in .*rule off: stopped after 50ms`, out.String())
}
