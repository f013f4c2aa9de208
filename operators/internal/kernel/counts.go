package kernel

import "context"

// Counts holds a problem's rows, to be found by their output codes.
type Counts struct {
	rows tupleSet
}

// CountAll runs a problem that carries nothing, and keeps its rows.
func CountAll(ctx context.Context, problem *Problem) (*Counts, []Work, error) {
	counts := &Counts{tupleSet{shape: shapeOf(problem.Output, problem.Carried)}}
	// This worker is never finished, since the memory that it charges stays in use.
	w := &worker{program: &program{Problem: problem}, regs: make([]uint32, len(problem.Domains))}
	work, err := Run(ctx, problem, func(batch Batch) bool {
		for i, count := range batch.Counts {
			counts.rows.load(w.regs, batch.Codes, i)
			index, _ := counts.rows.add(w, w.regs)
			counts.rows.counts[index] = count
		}
		return true
	})
	return counts, work, err
}

// Of returns the count of the row whose codes are in the registers, or 0 if there is none.
func (c *Counts) Of(registers []uint32) uint64 {
	if _, index := c.rows.find(registers); index >= 0 {
		return c.rows.counts[index]
	}
	return 0
}
