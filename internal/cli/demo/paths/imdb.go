package paths

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"strconv"
)

// ReadIMDb reads the link graph from the Join Order Benchmark's movie_link.csv, whose
// rows are id, movie_id, linked_movie_id and link_type_id.
func ReadIMDb(path string) ([]Edge, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = 4
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	edges := make([]Edge, len(records))
	for i, record := range records {
		a, errA := strconv.ParseInt(record[1], 10, 32)
		b, errB := strconv.ParseInt(record[2], 10, 32)
		if err := errors.Join(errA, errB); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, i+1, err)
		}
		edges[i] = Edge{int32(a), int32(b)}
	}
	return edges, nil
}
