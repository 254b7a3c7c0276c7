package metrics

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/lifebank/lifebank/internal/core/status"
)

const (
	prefix   = "lifebank_"
	heatName = prefix + "hottest_temperature_celsius"
	heatHelp = "Seconds that the hottest sensor has spent at each temperature, over the account's whole life."
)

func families(version string) []family {
	return slices.Concat(accountFamilies(), domainFamilies(), machineFamilies(version), partFamilies())
}

// collector reads one snapshot for each scrape, so that its series agree.
type collector struct {
	snapshot func() *status.Status
	families []family
	descs    []*prometheus.Desc // as the families
	heat     *prometheus.Desc
}

// NewCollector returns the collector of Lifebank's own metrics.
func NewCollector(version string, snapshot func() *status.Status) prometheus.Collector {
	c := &collector{snapshot: snapshot, families: families(version), heat: prometheus.NewDesc(heatName, heatHelp, nil, nil)}
	for _, f := range c.families {
		c.descs = append(c.descs, prometheus.NewDesc(prefix+f.name, f.help, f.labels, nil))
	}
	return c
}

// NewRegistries returns the registry of a scrape, which has the usual process_
// metrics, and that of a textfile, where they would clash with node_exporter's.
func NewRegistries(version string, snapshot func() *status.Status) (scrape, textfile *prometheus.Registry) {
	ours := NewCollector(version, snapshot)
	scrape, textfile = prometheus.NewRegistry(), prometheus.NewRegistry()
	scrape.MustRegister(ours, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	textfile.MustRegister(ours)
	return scrape, textfile
}

func (c *collector) Describe(descs chan<- *prometheus.Desc) {
	for _, d := range c.descs {
		descs <- d
	}
	descs <- c.heat
}

func (c *collector) Collect(series chan<- prometheus.Metric) {
	s := c.snapshot()
	for i, f := range c.families {
		f.read(s, func(value float64, labels ...string) {
			for n, text := range labels {
				labels[n] = strings.ToValidUTF8(text, "?")
			}
			series <- prometheus.MustNewConstMetric(c.descs[i], f.kind, value, labels...)
		})
	}
	if s.Heat == nil {
		return
	}
	buckets, seconds := map[float64]uint64{}, 0.0
	for i, time := range s.Heat.Time {
		seconds += float64(time)
		if i < len(s.Heat.UpToCelsius) {
			buckets[s.Heat.UpToCelsius[i]] = uint64(seconds)
		}
	}
	series <- prometheus.MustNewConstHistogram(c.heat, uint64(seconds), s.Heat.CelsiusSeconds, buckets)
}
