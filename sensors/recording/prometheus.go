package recording

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lifebank/lifebank/sensors/internal/critical"
)

const (
	// pagePoints stays under Prometheus's limit of 11,000 points to a series.
	pagePoints     = 10000
	requestTimeout = 2 * time.Minute

	hwmonMetric = "node_hwmon_temp_celsius"
	critMetric  = "node_hwmon_temp_crit_celsius"
	zoneMetric  = "node_thermal_zone_temp"
	labelMetric = "node_hwmon_sensor_label"
	chipMetric  = "node_hwmon_chip_names"
)

// Prometheus is a range of node_exporter's temperature history on a server.
type Prometheus struct {
	URL      string // may hold a user and password
	From, To time.Time
	Step     time.Duration
	// Match narrows the machines with label matchers, such as job="edge".
	Match string
}

// Open returns one log for each machine. Each fetches its pages as it is read.
func (p Prometheus) Open(ctx context.Context, o Options) ([]*File, error) {
	base, err := url.Parse(p.URL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" {
		return nil, errors.New("--prometheus needs a URL such as http://localhost:9090")
	}
	if !p.From.Before(p.To) || p.Step < time.Second {
		return nil, errors.New("--prometheus needs --from before --to, and a --step of a second or more")
	}
	c := &client{p, base}
	var all []labels
	selector := `{__name__=~"` + strings.Join([]string{hwmonMetric, critMetric, zoneMetric, labelMetric, chipMetric}, "|") + `",` + strings.Trim(p.Match, "{}") + `}`
	if err := c.get(ctx, "series", url.Values{"match[]": {selector}}, p.From, p.To, &all); err != nil {
		return nil, err
	}
	machines, series := describe(all)
	if len(machines) == 0 {
		return nil, fmt.Errorf("%s has no %s or %s in that range", base.Redacted(), hwmonMetric, zoneMetric)
	}
	if err := c.addCriticals(ctx, all, machines, series); err != nil {
		return nil, err
	}
	return openMachines(base.Redacted(), machines, &o, func(chosen []column) func() ([][]timed, error) {
		from := p.From
		return func() ([][]timed, error) {
			if from.After(p.To) {
				return nil, io.EOF
			}
			to := from.Add(min((pagePoints-1)*p.Step, p.To.Sub(from)))
			page, err := c.page(ctx, chosen, series, from, to)
			from = to.Add(p.Step)
			return page, err
		}
	})
}

// describe names each machine's temperatures as a host would: by driver,
// device and label. The series of a sensor whose other labels changed are one.
func describe(all []labels) (machines map[string][]column, series []labels) {
	known := map[string]string{}
	for _, l := range all {
		if name := l["label"] + l["chip_name"]; name != "" && (l["__name__"] == labelMetric || l["__name__"] == chipMetric) {
			known[l["instance"]+"\x00"+l["chip"]+"\x00"+l["sensor"]] = name
		}
	}
	found := map[string]labels{}
	for _, l := range all {
		id := labels{"__name__": l["__name__"], "instance": l["instance"]}
		for _, key := range []string{"chip", "sensor", "type", "zone"} {
			id[key] = l[key]
		}
		if l["__name__"] == hwmonMetric || l["__name__"] == zoneMetric {
			found[id.selector()] = id
		}
	}
	machines = map[string][]column{}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		id := found[key]
		shown, chip := maps.Clone(id), id["instance"]+"\x00"+id["chip"]+"\x00"
		if id["__name__"] == hwmonMetric {
			shown["chip_name"], shown["label"] = known[chip], known[chip+id["sensor"]]
			if strings.HasPrefix(id["chip"], "thermal_thermal_zone") && slices.ContainsFunc(all, func(l labels) bool {
				return l["__name__"] == zoneMetric && l["instance"] == id["instance"]
			}) {
				continue // hwmon's copy of a thermal zone
			}
		}
		c := column{index: len(series), name: shown.sensorName(), unit: "c"}
		c.key = keyOf(c.name)
		machines[id["instance"]], series = append(machines[id["instance"]], c), append(series, id)
	}
	return machines, series
}

func (l labels) selector() string {
	var matchers []string
	for _, key := range slices.Sorted(maps.Keys(l)) {
		matchers = append(matchers, key+"="+strconv.Quote(l[key]))
	}
	return "{" + strings.Join(matchers, ",") + "}"
}

type client struct {
	Prometheus
	base *url.URL
}

// addCriticals gives each sensor the last critical temperature that it had in
// the range, so that it is rated as the daemon would rate it.
func (c *client) addCriticals(ctx context.Context, all []labels, machines map[string][]column, series []labels) error {
	asked := map[string]bool{}
	for _, l := range all {
		machine := l["instance"]
		if l["__name__"] != critMetric || asked[machine] {
			continue
		}
		asked[machine] = true
		var m matrix
		query := c.lastOver(labels{"__name__": critMetric, "instance": machine}, c.To.Sub(c.From))
		if err := c.get(ctx, "query_range", url.Values{"query": {"min by (chip, sensor) (" + query + ")"}, "step": {"1"}}, c.To, c.To, &m); err != nil {
			return err
		}
		for _, r := range m.Result {
			for i, sensor := range machines[machine] {
				if id := series[sensor.index]; len(r.Values) > 0 && id["chip"] == r.Metric["chip"] && id["sensor"] == r.Metric["sensor"] {
					machines[machine][i].critical = critical.Celsius(r.Values[0].value)
				}
			}
		}
	}
	return nil
}

// lastOver is the query for a series' last sample within a window.
func (c *client) lastOver(series labels, window time.Duration) string {
	return fmt.Sprintf("last_over_time(%s,%s}[%dms])", strings.TrimSuffix(series.selector(), "}"), strings.Trim(c.Match, "{}"), max(1, window.Milliseconds()))
}

// page asks for the last sample within each step. A bare selector would repeat
// a sample for five minutes, and so fill gaps with readings that nobody took.
func (c *client) page(ctx context.Context, chosen []column, series []labels, from, to time.Time) ([][]timed, error) {
	page := make([][]timed, len(chosen))
	for i, sensor := range chosen {
		query := url.Values{
			"query": {"max(" + c.lastOver(series[sensor.index], c.Step) + ")"},
			"step":  {strconv.FormatFloat(c.Step.Seconds(), 'f', -1, 64)},
		}
		var m matrix
		if err := c.get(ctx, "query_range", query, from, to, &m); err != nil {
			return nil, err
		}
		if len(m.Result) > 0 {
			page[i] = m.Result[0].Values
		}
	}
	return page, nil
}

func (c *client) get(ctx context.Context, endpoint string, query url.Values, from, to time.Time, data any) error {
	query.Set("start", from.UTC().Format(time.RFC3339Nano))
	query.Set("end", to.UTC().Format(time.RFC3339Nano))
	u := c.base.JoinPath("api/v1", endpoint)
	u.RawQuery = query.Encode()
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), http.NoBody)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return fmt.Errorf("%s: %w", c.base.Redacted(), errors.Unwrap(err))
	}
	defer response.Body.Close()
	if err = decodeAnswer(response.Body, data); err == nil && response.StatusCode != http.StatusOK {
		err = errors.New("no result")
	}
	if err != nil {
		return fmt.Errorf("%s: %s: %w", c.base.Redacted(), response.Status, err)
	}
	return nil
}
