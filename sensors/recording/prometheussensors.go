package recording

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	v1 "github.com/prometheus/client_golang/api/prometheus/v1"

	"github.com/lifebank/lifebank/sensors/internal/critical"
)

// addSensors names a machine's temperatures as a host would: by driver, device and label.
func (h *history) addSensors(machine labels, series []labels) []column {
	known := map[[2]string]string{} // a chip's name and its sensors' labels, by chip and sensor
	sensors := map[string]labels{}
	hasZones := false
	for _, l := range series {
		if name := l["label"] + l["chip_name"]; name != "" && (l["__name__"] == labelMetric || l["__name__"] == chipMetric) {
			known[[2]string{l["chip"], l["sensor"]}] = name
		}
		if l.isTemperature() {
			sensor := l.only(append(l.sensorLabels(), "__name__")...)
			sensors[sensor.matchers()] = sensor
		}
		hasZones = hasZones || l["__name__"] == zoneMetric
	}
	var columns []column
	for _, key := range slices.Sorted(maps.Keys(sensors)) {
		sensor := sensors[key]
		shown := labels{}
		for name, value := range sensor {
			shown[strings.TrimPrefix(name, "exported_")] = value
		}
		if sensor["__name__"] == hwmonMetric {
			if hasZones && strings.HasPrefix(sensor["chip"], "thermal_thermal_zone") {
				continue // hwmon's copy of a thermal zone
			}
			shown["chip_name"] = known[[2]string{sensor["chip"], ""}]
			shown["label"] = known[[2]string{sensor["chip"], sensor["sensor"]}]
		}
		columns = append(columns, shown.column(len(h.sensors), "c"))
		maps.Copy(sensor, machine)
		h.sensors, h.queries = append(h.sensors, sensor), append(h.queries, "max("+lastOver(h.selector(sensor), h.Step)+")")
	}
	return columns
}

// addCriticals gives each sensor the last critical temperature that it had in
// the range, so that it is rated as the daemon would rate it.
func (h *history) addCriticals(ctx context.Context, machine labels, columns []column) error {
	query := "min by (chip, sensor) (" + lastOver(h.selector(machine, critMetric), h.To.Sub(h.From)) + ")"
	result, err := h.client.queryRange(ctx, query, v1.Range{Start: h.To, End: h.To, Step: time.Second}, &h.found)
	for _, r := range result {
		for i, c := range columns {
			sensor := h.sensors[c.index]
			if len(r.Values) > 0 && sensor["chip"] == string(r.Metric["chip"]) && sensor["sensor"] == string(r.Metric["sensor"]) {
				columns[i].critical = critical.Celsius(float64(r.Values[0].Value))
			}
		}
	}
	return err
}
