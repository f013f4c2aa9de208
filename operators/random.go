package operators

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// canSample reports whether a plan's random rows can be drawn from records, in which
// each row must be one binding of the variables at the top of the tree.
func canSample(plan *query.Plan) bool {
	return plan.Random != nil && !plan.Output.Empty() && plan.Questions[0].Tree.ShowsOnTop(plan.Output.Or(plan.Carried()))
}

func newGenerator(random *query.Random) *rand.Rand {
	if !random.Seeded {
		return rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))
	}
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], random.Seed)
	return rand.New(rand.NewChaCha8(seed))
}

// shuffled samples by going through every row, and keeping those with the least random keys.
func (o *output) shuffled(yield sink) error {
	q := o.plan.Questions[0]
	problem, err := o.problem(q)
	if err != nil {
		return err
	}
	problem.Limit = 0
	top, generator := o.newTopRows(), newGenerator(o.plan.Random)
	err = o.solve(q, problem, func(batch kernel.Batch) (bool, error) {
		rows, err := o.decode(batch)
		for i := 0; i < len(rows) && err == nil; i++ {
			err = top.addKeyed(binary.BigEndian.AppendUint64(nil, generator.Uint64()), rows[i])
		}
		return true, err
	})
	if err == nil {
		yield(top.result())
	}
	return err
}
