// Package explain has the forms in which EXPLAIN shows a plan: a tree, JSON, and MySQL's table.
package explain

import (
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

// Step is an operator.
type Step struct {
	Name    string
	Details []Detail
	// Rows and Cost are estimates, or 0 if there are none. The cost includes that of the inputs.
	Rows float64
	Cost time.Duration
	// Actual is set once the plan has run.
	Actual *Actual
	// Tables has those that the operator reads itself.
	Tables []*Table
	// Extra is what MySQL's table says of the operator, if anything.
	Extra string
	// IsSubquery says that the step only names its one input.
	IsSubquery bool
	Inputs     []*Step
}

// Detail is something that an operator is given. Its label may be empty.
type Detail struct {
	Label, Text string
}

// Actual is what an operator did. Its time includes that of its inputs.
type Actual struct {
	Rows, Runs int
	Time       time.Duration
	Notes      []string
}

// Table says how a table is read, in MySQL's terms.
type Table struct {
	Alias, Access, Ref string
	Keys               []string
	// Found estimates the rows that are read, before any filter.
	Found      float64
	IsFiltered bool
}

// Named sets the step's name.
func (s *Step) Named(name string) *Step {
	s.Name = name
	return s
}

// Add adds a detail, unless its text is empty.
func (s *Step) Add(label, text string) *Step {
	if text != "" {
		s.Details = append(s.Details, Detail{label, text})
	}
	return s
}

// Explainer is a node that describes itself.
type Explainer interface {
	Explain() *Step
}

// Of describes any node. The steps of one that is no [Explainer] are the lines of its text.
func Of(n sql.Node) *Step {
	if explainer, ok := n.(Explainer); ok {
		return explainer.Explain()
	}
	root := new(Step)
	path := []*Step{root}
	for line := range strings.Lines(strings.ReplaceAll(n.String(), "\r", "")) {
		name := strings.TrimLeft(strings.TrimSuffix(line, "\n"), " │├└─")
		if name == "" {
			continue
		}
		const indent = 4
		margin, _, _ := strings.Cut(line, name)
		depth := min(utf8.RuneCountInString(margin)/indent, len(path)-1)
		step := &Step{Name: name}
		path[depth].Inputs, path = append(path[depth].Inputs, step), append(path[:depth+1], step)
	}
	if len(root.Inputs) == 1 {
		return root.Inputs[0]
	}
	return root
}

// Operation returns the step's name with its details.
func (s *Step) Operation() string {
	if len(s.Details) == 0 {
		return s.Name
	}
	texts := make([]string, len(s.Details))
	for i, detail := range s.Details {
		if texts[i] = detail.Text; detail.Label != "" {
			texts[i] = detail.Label + ": " + detail.Text
		}
	}
	return s.Name + "(" + strings.Join(texts, ", ") + ")"
}

// String returns the tree.
func (s *Step) String() string {
	title := strings.ReplaceAll(s.Operation(), "\n", `\n`)
	if s.Rows > 0 {
		title += fmt.Sprintf("  rows=%.0f", math.Ceil(s.Rows))
	}
	if a := s.Actual; a != nil && a.Runs == 0 && a.Rows == 0 && a.Notes == nil {
		title += " (never ran)"
	} else if a != nil {
		parts := []string{fmt.Sprintf("actual rows=%d time=%.3fms", a.Rows, milliseconds(a.Time))}
		if a.Runs > 1 {
			parts[0] += fmt.Sprint(" runs=", a.Runs)
		}
		title += " (" + strings.Join(append(parts, a.Notes...), ", ") + ")"
	}
	inputs := make([]string, len(s.Inputs))
	for i, input := range s.Inputs {
		inputs[i] = input.String()
	}
	printer := sql.NewTreePrinter()
	// These fail only if called twice.
	_ = printer.WriteNode("%s", title)
	_ = printer.WriteChildren(inputs...)
	return printer.String()
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

// List joins the texts of some items.
func List[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}
