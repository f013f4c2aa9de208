package kv

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"sync"

	"github.com/tqdb/tqdb/internal/cluster"
)

// pager reads spans a batch at a time. TiKV scans one range a request, so a batch runs
// on over the gaps between spans, and the next starts at the first span not yet reached.
// Many small spans thus take no more requests than the keys among them would.
type pager struct {
	snapshot *tikvSnapshot
	spans    []Span
	rest     cluster.Range
	size     batchSize
}

// gappedBatch bounds what is read in vain after each of several spans.
const gappedBatch = 1024

// more skips to what is still to be read, and reports whether there is any.
func (p *pager) more() bool {
	if p.skipTo(p.rest.Start); len(p.spans) > 0 && bytes.Compare(p.spans[0].Start, p.rest.Start) > 0 {
		p.rest.Start = p.spans[0].Start
	}
	return len(p.spans) > 0 && bytes.Compare(p.rest.Start, p.rest.End) < 0
}

func (p *pager) skipTo(key []byte) {
	for len(p.spans) > 0 && bytes.Compare(p.spans[0].End, key) <= 0 {
		p.spans = p.spans[1:]
	}
}

// page is a batch's wanted pairs, which may be none.
type page struct {
	pairs []cluster.Pair
	err   error
}

func (p *pager) fetch(ctx context.Context) page {
	e, limit := p.snapshot.engine, p.size.next()
	if len(p.spans) > 1 {
		limit = min(limit, gappedBatch)
	}
	pairs, err := e.conn.Scan(ctx, p.snapshot.at, p.rest, limit)
	switch err = cmp.Or(err, e.versions.vouch(p.snapshot.at)); {
	case err != nil || len(pairs) < limit:
		p.rest = cluster.Range{}
	case p.rest.Backward:
		p.rest.End = pairs[limit-1].Key
	default:
		p.rest.Start = only(pairs[limit-1].Key).End
	}
	wanted, size := pairs[:0], 0
	for _, pair := range pairs {
		size += len(pair.Key) + len(pair.Value)
		if p.skipTo(pair.Key); len(p.spans) > 0 && p.spans[0].contains(pair.Key) {
			wanted = append(wanted, pair)
		}
	}
	p.size.observe(len(pairs), size)
	return page{wanted, err}
}

// Most scans end within the first pages, which the cursor fetches itself. After those it has
// regions read ahead, each by a goroutine. It holds at most regionsAhead * pagesAhead pages.
const (
	firstPages   = 2
	regionsAhead = 8
	pagesAhead   = 4
)

type tikvCursor struct {
	// pager has what no goroutine has been given.
	pager
	ctx     context.Context
	cancel  context.CancelFunc
	readers sync.WaitGroup
	regions []<-chan page
	// page has the pairs not yet returned. taken counts the pages so far.
	page
	taken int
}

var _ remoteCursor = (*tikvCursor)(nil)

func (c *tikvCursor) next() (key, value []byte) {
	for c.err == nil && len(c.pairs) == 0 && c.turnPage() {
		c.taken++
	}
	if c.err != nil || len(c.pairs) == 0 {
		return nil, nil
	}
	pair := c.pairs[0]
	c.pairs = c.pairs[1:]
	return pair.Key, pair.Value
}

func (c *tikvCursor) turnPage() bool {
	if c.taken < firstPages {
		if !c.more() {
			return false
		}
		c.page = c.fetch(c.ctx)
		return true
	}
	// The longer the scan has gone on, the further it is worth reading ahead.
	for c.err == nil && len(c.regions) < min(c.taken, regionsAhead) && c.more() {
		c.err = c.startRegion()
	}
	if c.err != nil || len(c.regions) == 0 {
		return false
	}
	var open bool
	if c.page, open = <-c.regions[0]; !open {
		c.regions = c.regions[1:]
	}
	return true
}

func (c *tikvCursor) startRegion() (err error) {
	region, pages := c.pager, make(chan page, pagesAhead-1)
	if region.rest, c.rest, err = c.snapshot.engine.conn.FirstRegion(c.ctx, c.rest); err != nil {
		return err
	}
	c.regions = append(c.regions, pages)
	c.readers.Go(func() {
		defer close(pages)
		for region.more() {
			select {
			case pages <- region.fetch(c.ctx):
			case <-c.ctx.Done():
				return
			}
		}
	})
	return nil
}

func (c *tikvCursor) fetched() (n int, values iter.Seq[[]byte]) {
	return len(c.pairs), func(yield func([]byte) bool) {
		for _, pair := range c.pairs {
			if !yield(pair.Value) {
				return
			}
		}
	}
}

func (c *tikvCursor) close() error {
	c.cancel()
	c.readers.Wait()
	return c.err
}
