package optimizer

import (
	"errors"
	"fmt"
)

// precondition numbers what must hold for the rule to apply. They are listed on [Install].
type precondition int

const (
	hasThreshold precondition = iota + 1
	isInnerJoin
	isRepeatable
	isSelfContained
	hasKeys
	onlyCounts
	isSmallEnough
	isValid
)

// asideError says why the rule leaves a plan as it is. It never reaches the user as an error.
type asideError struct {
	failed precondition
	detail string
}

func (e asideError) Error() string { return e.detail }

func standAside(failed precondition, format string, args ...any) error {
	return asideError{failed, fmt.Sprintf(format, args...)}
}

func isAside(err error) bool { return errors.As(err, new(asideError)) }
