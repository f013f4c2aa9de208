// Package bank is a workload for tests of durability: transfers between accounts, each
// with a receipt, from which the balances can be worked out again.
package bank

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

const (
	accounts = 20
	tellers  = 4
)

// Bank remembers which transfers were acknowledged. The zero value is ready for use.
type Bank struct {
	mu           sync.Mutex
	last         uint64
	acknowledged []string
}

// Create makes the database bank.
func Create(s *testdb.Session) {
	s.Exec("CREATE DATABASE bank", "CREATE TABLE bank.account (id INT PRIMARY KEY, balance INT NOT NULL, KEY (balance))",
		`CREATE TABLE bank.receipt (id INT PRIMARY KEY, payer INT, payee INT, amount INT, note TEXT, KEY (payer), KEY (payee))`,
		fmt.Sprintf("INSERT INTO bank.account WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < %d) SELECT i, 0 FROM n", accounts-1))
}

// Run makes transfers on several connections until each meets an error, and returns one of
// those. It calls acknowledged after each commit, with the number so far in this run.
func (b *Bank) Run(ctx context.Context, db *sql.DB, acknowledged func(int)) (failure error) {
	var group sync.WaitGroup
	before := len(b.acknowledged)
	for range tellers {
		group.Go(func() {
			for {
				b.mu.Lock()
				b.last++
				id := b.last
				b.mu.Unlock()
				err := transfer(ctx, db, id)
				b.mu.Lock()
				if err != nil {
					failure = err
					b.mu.Unlock()
					return
				}
				b.acknowledged = append(b.acknowledged, fmt.Sprint(id))
				n := len(b.acknowledged) - before
				b.mu.Unlock()
				acknowledged(n)
			}
		})
	}
	group.Wait()
	return failure
}

// transfer locks the lesser account first, so it never deadlocks.
func transfer(ctx context.Context, db *sql.DB, id uint64) error {
	rng := rand.New(rand.NewPCG(id, 0))
	payer, amount := rng.IntN(accounts-1), rng.IntN(199)-99
	payee := payer + 1 + rng.IntN(accounts-1-payer)
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // It has committed, or failed already.
	for _, statement := range []string{
		fmt.Sprintf("UPDATE bank.account SET balance = balance - %d WHERE id = %d", amount, payer),
		fmt.Sprintf("INSERT INTO bank.receipt VALUES (%d, %d, %d, %d, '%s')", id, payer, payee, amount, strings.Repeat("x", rng.IntN(4000))),
		fmt.Sprintf("UPDATE bank.account SET balance = balance + %d WHERE id = %d", amount, payee),
	} {
		if _, err := tx.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return tx.Commit()
}

// Acknowledged returns the transfers that have been so far.
func (b *Bank) Acknowledged() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.acknowledged
}

// Verify fails the test if one of the given transfers is lost, any is torn, or an index is wrong.
func Verify(t testing.TB, s *testdb.Session, acknowledged []string) {
	t.Helper()
	stored := map[string]bool{}
	for _, id := range s.Rows("SELECT id FROM bank.receipt") {
		stored[id] = true
	}
	for _, id := range acknowledged {
		require.True(t, stored[id], "transfer %s is lost", id)
	}
	require.Equal(t, fmt.Sprint(accounts), s.Text(`SELECT COUNT(*) FROM bank.account a WHERE balance =
		(SELECT COALESCE(SUM(amount), 0) FROM bank.receipt WHERE payee = a.id) - (SELECT COALESCE(SUM(amount), 0) FROM bank.receipt WHERE payer = a.id)`))
	testdb.Check(t, s)
}
