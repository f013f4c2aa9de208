// Package metrics counts what the threshold rule and the caches do in this process.
package metrics

import "sync/atomic"

// Metric is one figure. It is safe for concurrent use.
type Metric struct {
	// Name is in lower case, with no prefix.
	Name, Help string
	// Gauge says that the value can fall.
	Gauge bool
	atomic.Int64
}

// The figures.
var (
	RuleApplied    = &Metric{Name: "threshold_applied", Help: "Queries and subqueries that the rule gave an operator."}
	RuleStoodAside = &Metric{Name: "threshold_stood_aside", Help: "Thresholds that the rule left to the stock plan."}
	CacheBytes     = &Metric{Name: "cache_bytes", Help: "Memory that the column cache holds.", Gauge: true}
	CacheHits      = &Metric{Name: "cache_hits", Help: "Reads of a table that found all their columns in memory."}
	CacheMisses    = &Metric{Name: "cache_misses", Help: "Reads of a table that made a pass over its stored rows."}
	CachePatches   = &Metric{Name: "cache_patches", Help: "Times that writes were applied to a table's cached columns."}
	CacheEvictions = &Metric{Name: "cache_evictions", Help: "Tables dropped from the column cache for want of room."}
	RowsScanned    = &Metric{Name: "threshold_rows_scanned", Help: "Stored rows that operators read in passes over tables."}
	SpilledBytes   = &Metric{Name: "spilled_bytes", Help: "Bytes that queries wrote to temporary files, for want of memory."}
	StockPlans     = &Metric{Name: "stock_plans", Help: "Statements that read a stored table through a plan of go-mysql-server's."}
	RowsProbed     = &Metric{Name: "threshold_rows_probed", Help: "Stored rows that operators read by index."}

	PlanCacheHits      = &Metric{Name: "plan_cache_hits", Help: "Statements that ran a kept plan."}
	PlanCacheMisses    = &Metric{Name: "plan_cache_misses", Help: "Queries and writes that looked for a kept plan in vain."}
	PlanCacheBytes     = &Metric{Name: "plan_cache_bytes", Help: "Memory that the kept plans are estimated to take.", Gauge: true}
	PlanCacheEvictions = &Metric{Name: "plan_cache_evictions", Help: "Plans dropped for want of room."}
)

// All returns every figure.
func All() []*Metric {
	return []*Metric{
		RuleApplied, RuleStoodAside, CacheBytes, CacheHits, CacheMisses, CachePatches, CacheEvictions, RowsScanned, RowsProbed, SpilledBytes, StockPlans,
		PlanCacheHits, PlanCacheMisses, PlanCacheBytes, PlanCacheEvictions,
	}
}
