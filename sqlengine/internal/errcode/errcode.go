// Package errcode gives errors MySQL's numbers and SQLSTATEs.
package errcode

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	kinds "gopkg.in/src-d/go-errors.v1"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
)

// Of returns a new error that is err as a client would see it.
func Of(err error) *mysql.SQLError {
	code, message := describe(err)
	return mysql.NewSQLError(code.number, code.state, "%s", referral.ReplaceAllString(message, ""))
}

// referral is the end of a message that sends users to go-mysql-server's makers, who do not answer for tqdb.
var referral = regexp.MustCompile(`(; you can request support at|, please create an issue at| \n This is a bug\. Please file an issue here:) https://github\.com/dolthub/.*$`)

// toldByCause are the kinds of error that add nothing to their cause, if they have one.
var toldByCause = []*kinds.Kind{sql.ErrUnableSort, sql.ErrForeignKeyChildViolation, sql.ErrForeignKeyParentViolation}

var forTimeColumn = regexp.MustCompile(`for '(date|datetime|timestamp|time)(\(\d\))?'$`)

func describe(err error) (code errorCode, message string) {
	const erCapacityExceeded, erLockNoWait = 3170, 3572
	if own, ok := errors.AsType[*kinds.Error](err); ok && own.Cause() != nil && slices.ContainsFunc(toldByCause, func(kind *kinds.Kind) bool { return kind.Is(own) }) {
		return describe(own.Cause())
	}
	if known, ok := errors.AsType[*mysql.SQLError](err); ok {
		return errorCode{known.Num, known.State}, known.Message
	}
	switch message = err.Error(); {
	case errors.Is(err, context.Canceled):
		return errorCode{mysql.ERQueryInterrupted, "70100"}, "Query execution was interrupted"
	case errors.Is(err, kv.ErrDeadlock):
		return errorCode{mysql.ERLockDeadlock, "40001"}, "Deadlock found when trying to get lock; try restarting transaction"
	case errors.Is(err, kv.ErrLockTimeout):
		return errorCode{mysql.ERLockWaitTimeout, "HY000"}, "Lock wait timeout exceeded; try restarting transaction"
	case errors.Is(err, kv.ErrLocked):
		return errorCode{erLockNoWait, "HY000"}, "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set."
	case errors.As(err, new(column.BudgetError)):
		return errorCode{erCapacityExceeded, "HY000"}, message
	case sql.ErrTableNotFound.Is(err):
		// The user may not be allowed to know of the table that is suggested.
		message, _, _ = strings.Cut(message, ", maybe you mean")
	case sql.ErrPrimaryKeyViolation.Is(err), sql.ErrUniqueKeyViolation.Is(err):
		_, entry, _ := strings.Cut(message, ": ")
		message = "Duplicate entry " + entry
	case sql.ErrInvalidValue.Is(err) && forTimeColumn.MatchString(message):
		return errorCode{mysql.ERTruncatedWrongValue, "22007"}, message
	}
	for cause, code := range storageCodes {
		if errors.Is(err, cause) {
			return code, message
		}
	}
	// An error that wraps another goes by its own kind.
	if own, ok := errors.AsType[*kinds.Error](err); ok {
		for code, list := range errorCodes {
			if slices.ContainsFunc(list, func(kind *kinds.Kind) bool { return kind.Is(own) && !kind.Is(own.Cause()) }) {
				return code, message
			}
		}
	}
	cast := sql.CastSQLError(err)
	return errorCode{cast.Num, cast.State}, cast.Message
}
