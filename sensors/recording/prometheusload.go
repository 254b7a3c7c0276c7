package recording

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	cpuMetric = "node_cpu_seconds_total"
	capMetric = "node_cpu_scaling_frequency_max_hertz"
	// usualScrape widens the window of a rate, so that it holds the scrape before the step too.
	usualScrape = 15 * time.Second
)

// loadSeries lists one series of each machine's CPU time and of its cap. An audit goes on without them if the server refuses.
func (h *history) loadSeries(ctx context.Context) []labels {
	selector := h.selector(labels{"cpu": "0"}, cpuMetric, capMetric)
	found, err := h.client.series(ctx, selector, h.From, h.To, new(Summary))
	if err != nil {
		h.found.notef("the cooling is judged without the load: %v", err)
	}
	return slices.DeleteFunc(found, func(l labels) bool { return l["__name__"] != cpuMetric && l["__name__"] != capMetric })
}

// addLoad returns the columns of a machine's load and cap, as far as its series show that it has them. The cap
// stands for the clock, since a clock that is read once in a scrape says little of the time between scrapes.
func (h *history) addLoad(machine labels, series []labels) (columns []column) {
	add := func(metric string, as role, query string) {
		if slices.ContainsFunc(series, func(l labels) bool { return l["__name__"] == metric }) {
			columns = append(columns, column{index: len(h.queries), name: metric, queriedAs: as})
			h.queries = append(h.queries, query)
		}
	}
	rate := func(mode string) string {
		times := maps.Clone(machine)
		times["__name__"], times["mode"] = cpuMetric, mode
		return fmt.Sprintf("avg(rate(%[1]s[%[2]dms]) or irate(%[1]s[5m]))", h.selector(times), (h.Step + usualScrape).Milliseconds())
	}
	add(cpuMetric, asLoad, "clamp_min(1 - "+rate("idle")+" - ("+rate("iowait")+" or vector(0)), 0)")
	if columns != nil {
		add(capMetric, asClock, "avg("+lastOver(h.selector(machine, capMetric), h.Step)+")")
	}
	return columns
}
