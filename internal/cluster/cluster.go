//go:build cgo || !darwin

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tikv/client-go/v2/config"
	"github.com/tikv/client-go/v2/tikv"
)

// Conn is safe for concurrent use. Its keys are given and returned without the prefix.
type Conn struct {
	Config
	Timing
	store *tikv.KVStore
	// root starts every key. It is outside TiDB's keys, and no root starts another.
	root []byte
	// calls counts those still in the library, whose callers may have given up.
	calls sync.WaitGroup
	// slow says that the last commit was, so that the next needs locks that last longer.
	slow atomic.Bool
}

var mounts sync.Map

type mount struct {
	timing Timing
	open   func() (*tikv.KVStore, error)
}

// Mount puts a cluster in this process at an address, until unmount is called. It is for tests.
func Mount(address string, timing Timing, open func() (*tikv.KVStore, error)) (unmount func()) {
	mounts.Store(address, mount{timing, open})
	return func() { mounts.Delete(address) }
}

// Dial connects to a cluster. The config must name a member.
func Dial(c Config) (conn *Conn, err error) {
	c.Prefix, c.Timeout = cmp.Or(c.Prefix, DefaultPrefix), cmp.Or(c.Timeout, DefaultTimeout)
	if err := c.validate(); err != nil {
		return nil, err
	}
	redirectLog()
	m := mount{Usual, c.open}
	if mounted, ok := mounts.Load(c.PD[0]); ok {
		m = mounted.(mount)
	}
	store, err := m.open()
	if err != nil {
		return nil, err
	}
	return &Conn{Config: c, Timing: m.timing, store: store, root: []byte("/" + c.Prefix + "/")}, nil
}

// open does what txnkv.NewClient does, but without its minutes of retries.
func (c Config) open() (*tikv.KVStore, error) {
	security := config.NewSecurity(c.CA, c.Cert, c.Key, nil)
	tlsConfig, err := security.ToTLSConfig()
	if err != nil {
		return nil, err
	}
	// The client takes these from its global settings when it asks whether a store is alive.
	config.UpdateGlobal(func(global *config.Config) { global.Security = security })
	driver, err := c.dialDriver()
	if err != nil {
		return nil, err
	}
	safePoints, err := tikv.NewEtcdSafePointKV(c.PD, tlsConfig)
	if err != nil {
		driver.Close()
		return nil, err
	}
	coded := tikv.NewCodecPDClient(tikv.ModeTxn, driver)
	client := tikv.NewRPCClient(tikv.WithSecurity(security), tikv.WithCodec(coded.GetCodec()))
	store, err := tikv.NewKVStore(c.String(), coded, safePoints, client)
	if err != nil {
		driver.Close()
		return nil, errors.Join(fmt.Errorf("%w: %w", ErrUnavailable, err), safePoints.Close(), client.Close())
	}
	return store, nil
}

// Close must follow every other call.
func (c *Conn) Close() error {
	defer c.calls.Wait()
	return c.store.Close()
}

func (c *Conn) rooted(key []byte) []byte { return slices.Concat(c.root, key) }
