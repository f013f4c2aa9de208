package threshold

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// CJoin gives the rows of a join by c-joins of records: for a condition on counts that are correlated with
// different branches of the join, or for a random sample. Each
// branch is summed up as records of a key, a capped count and a multiplicity. For
// b(x,y), c(x,z) and "count(y) × count(z) >= 3", a million y and a million z under one x
// make at most four records each, and their c-join has sixteen pairs to look at.
//
// Besides its tries it holds a count for each key of a subquery, and any records.
func CJoin(env Env, plan *query.Plan, yield func(Rows) bool) error {
	find := (*output).stream
	if plan.IsSampled() {
		find = (*output).sample
	}
	return newRun(env, plan, kernel.JoinRecords).produce(find, yield)
}

// sample draws rows uniformly, by the multiplicities of the records.
func (o *output) sample(give sink) error {
	q := o.plan.Questions[0]
	problem, err := o.problem(q)
	if err != nil {
		return err
	}
	problem.Random = o.generator
	return o.solve(q, problem, o.giving(give))
}

func newGenerator(random *query.Random) *rand.Rand {
	if !random.Seeded {
		return rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))
	}
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], random.Seed)
	return rand.New(rand.NewChaCha8(seed))
}
