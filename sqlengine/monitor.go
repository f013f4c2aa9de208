package sqlengine

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

func (e *Engine) startMonitor() {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{e.handler}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /health", e.health)
	e.monitor = &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	go func() { _ = e.monitor.Serve(e.metrics) }() // It ends when the listener closes.
}

func (e *Engine) stopMonitor() error {
	switch {
	case e.monitor != nil:
		// This waits for a health check that is reading the store.
		ctx, cancel := context.WithTimeout(context.Background(), answerTime)
		defer cancel()
		_ = e.monitor.Shutdown(ctx) // Close deals with what is left.
		return e.monitor.Close()
	case e.metrics != nil:
		return e.metrics.Close()
	}
	return nil
}

// health says whether the engine takes statements, and can read its store.
func (e *Engine) health(w http.ResponseWriter, _ *http.Request) {
	if e.handler.isDraining() {
		http.Error(w, "shutting down", http.StatusServiceUnavailable)
	} else if _, err := e.catalog.Accounts(); err != nil {
		http.Error(w, "cannot read the store", http.StatusServiceUnavailable)
	} else {
		_, _ = io.WriteString(w, "ok\n") // The client may have left.
	}
}

type collector struct {
	handler *handler
}

func (c collector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c collector) Collect(out chan<- prometheus.Metric) {
	for _, f := range c.handler.figures() {
		kind := prometheus.CounterValue
		if f.gauge {
			kind = prometheus.GaugeValue
		}
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("tqdb_"+f.metric, f.help, nil, nil), kind, f.value)
	}
}
