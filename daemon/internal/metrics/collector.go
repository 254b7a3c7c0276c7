package metrics

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/lifebank/lifebank/daemon/status"
)

const prefix = "lifebank_"

type collector struct {
	snapshot func() *status.Status
	families []family
	descs    []*prometheus.Desc
}

func families(version string) []family {
	return slices.Concat(accountFamilies(), domainFamilies(), machineFamilies(version))
}

// NewRegistry returns a registry that reads one snapshot for each scrape.
func NewRegistry(version string, snapshot func() *status.Status) *prometheus.Registry {
	c := &collector{snapshot: snapshot, families: families(version)}
	for _, f := range c.families {
		c.descs = append(c.descs, prometheus.NewDesc(prefix+f.name, f.help, f.labels, nil))
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(c)
	return registry
}

func (c *collector) Describe(out chan<- *prometheus.Desc) {
	for _, d := range c.descs {
		out <- d
	}
}

func (c *collector) Collect(out chan<- prometheus.Metric) {
	s := c.snapshot()
	for i, f := range c.families {
		f.read(s, func(value float64, labels ...string) {
			for n := range labels {
				labels[n] = strings.ToValidUTF8(labels[n], "?")
			}
			out <- prometheus.MustNewConstMetric(c.descs[i], f.kind, value, labels...)
		})
	}
}
