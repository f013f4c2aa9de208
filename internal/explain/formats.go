package explain

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
)

// jsonStep has the names of version 2 of MySQL's format.
type jsonStep struct {
	Operation     string      `json:"operation"`
	TableName     string      `json:"table_name,omitempty"`
	AccessType    string      `json:"access_type,omitempty"`
	IndexName     string      `json:"index_name,omitempty"`
	EstimatedRows float64     `json:"estimated_rows,omitempty"`
	EstimatedTime float64     `json:"estimated_total_ms,omitempty"`
	ActualRows    *int        `json:"actual_rows,omitempty"`
	ActualLoops   *int        `json:"actual_loops,omitempty"`
	ActualTime    *float64    `json:"actual_last_row_ms,omitempty"`
	Notes         []string    `json:"notes,omitempty"`
	Inputs        []*jsonStep `json:"inputs,omitempty"`
}

func (s *Step) asJSON() *jsonStep {
	j := &jsonStep{Operation: s.Operation(), EstimatedRows: math.Ceil(s.Rows), EstimatedTime: milliseconds(s.Cost)}
	if len(s.Tables) == 1 {
		j.TableName, j.AccessType, j.IndexName = s.Tables[0].Alias, s.Tables[0].Access, strings.Join(s.Tables[0].Keys, ",")
	}
	if a := s.Actual; a != nil {
		j.ActualRows, j.ActualLoops, j.ActualTime, j.Notes = &a.Rows, &a.Runs, new(milliseconds(a.Time)), a.Notes
	}
	for _, input := range s.Inputs {
		j.Inputs = append(j.Inputs, input.asJSON())
	}
	return j
}

// JSON returns the plan as a document.
func (s *Step) JSON() (string, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(s.asJSON())
	return strings.TrimSpace(text.String()), err
}

// Line is a row of MySQL's table. Its Table is nil if the query reads none.
type Line struct {
	// Block numbers the statement from 1, and its subqueries after it.
	Block int
	*Table
	// Filtered is the percentage of the rows found that are expected to pass.
	Filtered float64
	Extra    []string
}

// Lines returns a line for each table, in the order in which they are joined.
func (s *Step) Lines() (lines []Line) {
	blocks := 1
	var visit func(s *Step, block int, extra []string) []string
	visit = func(s *Step, block int, extra []string) []string {
		if s.IsSubquery {
			blocks++
			visit(s.Inputs[0], blocks, nil)
			return extra
		} else if s.Extra != "" {
			extra = append(extra, s.Extra)
		}
		for _, table := range s.Tables {
			line := Line{Block: block, Table: table, Filtered: 100, Extra: extra}
			if table.IsFiltered {
				line.Extra = append([]string{"Using where"}, extra...)
			}
			if table.IsFiltered && s.Rows > 0 && table.Found > 0 {
				line.Filtered = math.Round(min(s.Rows/table.Found, 1)*10000) / 100
			}
			lines, extra = append(lines, line), nil
		}
		for _, input := range s.Inputs {
			extra = visit(input, block, extra)
		}
		return extra
	}
	if visit(s, 1, nil); lines == nil {
		return []Line{{Block: 1, Extra: []string{"No tables used"}}}
	}
	return lines
}
