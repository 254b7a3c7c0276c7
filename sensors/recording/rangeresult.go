package recording

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/internal/table"
)

// maxJSONBytes bounds one answer of Prometheus, from a file or a server.
const maxJSONBytes = 256 << 20

type labels map[string]string

type matrix struct {
	ResultType string `json:"resultType"`
	Result     []struct {
		Metric labels  `json:"metric"`
		Values []timed `json:"values"`
	} `json:"result"`
}

// UnmarshalJSON reads Prometheus's [time, "value"].
func (t *timed) UnmarshalJSON(data []byte) (err error) {
	at, value, _ := bytes.Cut(bytes.Trim(data, "[] \t\r\n"), []byte(","))
	if t.at, err = strconv.ParseFloat(string(bytes.Trim(at, "\" \t\r\n")), 64); err == nil {
		t.value, err = strconv.ParseFloat(string(bytes.Trim(value, "\" \t\r\n")), 64)
	}
	if err != nil || !(math.Abs(t.at) < 1e11) {
		return fmt.Errorf("%.60s is not a [time, \"value\"] pair", bytes.Join(bytes.Fields(data), nil))
	}
	return nil
}

// decodeAnswer unwraps an answer of Prometheus's HTTP API into data.
func decodeAnswer(r io.Reader, data any) error {
	text, err := io.ReadAll(io.LimitReader(r, maxJSONBytes+1))
	if err != nil {
		return err
	}
	if len(text) > maxJSONBytes {
		return fmt.Errorf("the JSON is over the limit of %d MiB; use --prometheus, which pages", maxJSONBytes>>20)
	}
	answer := struct {
		Error string `json:"error"`
		Data  any    `json:"data"`
	}{Data: data}
	err = json.Unmarshal(text, &answer)
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	}
	if answer.Error != "" {
		return fmt.Errorf("prometheus answered: %s", table.Text([]byte(answer.Error)))
	}
	return err
}

// sensorName names a series by all its labels but those of the machine.
func (l labels) sensorName() string {
	var parts []string
	for _, key := range slices.Compact(append([]string{"chip_name", "chip", "type", "label"}, slices.Sorted(maps.Keys(l))...)) {
		if v := l[key]; v != "" && key != "__name__" && key != "instance" && key != "job" && !slices.Contains(parts, v) {
			parts = append(parts, v)
		}
	}
	return table.Text([]byte(cmp.Or(strings.Join(parts, "/"), l["__name__"], "value")))
}

func openRangeResult(r io.Reader, name string, o Options) (files []*File, err error) {
	var m matrix
	if err := decodeAnswer(r, &m); errors.As(err, new(*json.SyntaxError)) {
		return nil, fmt.Errorf("%s: %w; the only JSON that is read is one result of a Prometheus range query", name, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if m.ResultType != "matrix" || len(m.Result) == 0 {
		return nil, fmt.Errorf("%s: this JSON is not a Prometheus range query's result, or that result is empty", name)
	}
	machines := map[string][]column{}
	for i, s := range m.Result {
		c := column{index: i, name: s.Metric.sensorName(), unit: named(s.Metric["__name__"]).unit}
		if sortByTime(s.Values); len(s.Values) > 0 {
			c.key, c.median = keyOf(c.name), s.Values[len(s.Values)/2].value
			if math.IsNaN(c.median) {
				c.median = 0
			}
			machines[s.Metric["instance"]] = append(machines[s.Metric["instance"]], c)
		}
	}
	return openMachines(name, machines, &o, func(chosen []column) func() ([][]timed, error) {
		var series [][]timed
		for _, c := range chosen {
			series = append(series, m.Result[c.index].Values)
		}
		return func() (page [][]timed, err error) {
			if page, series = series, nil; page == nil {
				err = io.EOF
			}
			return page, err
		}
	})
}

// openMachines makes a log of each machine's series. A machine with no
// processor sensor is left out with a note, unless all are like that.
func openMachines(name string, machines map[string][]column, o *Options, pages func([]column) func() ([][]timed, error)) (files []*File, err error) {
	var left []string
	err = errors.New("there are no samples")
	for _, machine := range slices.Sorted(maps.Keys(machines)) {
		var f *File
		if f, err = openMachine(name, machine, machines[machine], o, pages); err != nil {
			left = append(left, fmt.Sprintf("%s is left out: %v", table.Text([]byte(machine)), err))
			continue
		}
		files = append(files, f)
	}
	if files == nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	files[0].summary.Notes = append(files[0].summary.Notes, left...)
	return files, nil
}

func openMachine(name, machine string, all []column, o *Options, pages func([]column) func() ([][]timed, error)) (*File, error) {
	f := &File{summary: Summary{Name: name, Machine: table.Text([]byte(machine)), Format: "Prometheus", Kind: Log, Time: "the samples' stamps"}}
	if len(all) > table.MaxColumns {
		return nil, fmt.Errorf("more series than the limit of %d", table.MaxColumns)
	}
	chosen, err := chooseSensors(all, all, o, &f.summary)
	if err != nil {
		return nil, err
	}
	thermometers := make([]thermometer, len(chosen))
	f.layout = &sensors.Layout{}
	for i := range chosen {
		if thermometers[i].degrees, err = degreesOf(&chosen[i], o); err != nil {
			return nil, err
		}
		f.columns = append(f.columns, chosen[i].name)
		f.layout.Sensors = append(f.layout.Sensors, sensors.Sensor{Name: chosen[i].name, Critical: chosen[i].critical})
		f.summary.Used = append(f.summary.Used, Column{Name: chosen[i].name, Unit: thermometers[i].name})
	}
	m := &merger{refill: pages(chosen)}
	read := func(p *point) error {
		err := m.read(p)
		for i := range thermometers {
			p.values[i] = thermometers[i].kelvins(p.values[i], &thermometers[i].degrees)
		}
		return err
	}
	f.spans = spanner{name: name, read: read, width: len(chosen), maxGap: float64(o.Gap)}
	f.finish = func() error { f.summary.Start = m.start; return nil }
	return f, nil
}
