package recording

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// forms writes a series in each form that is read. In a round, {c}, {f} and {m}
// are the processor's temperature in °C, °F and m°C, and <...> is the time by Go's layout.
var forms = map[string]struct{ head, round, foot string }{
	"sensors with date":    {"", "<Mon Jan _2 15:04:05 MST 2006>\nnvme-pci-0100\nComposite:  +41.9°C  (low  = -273.1°C, high = +81.8°C)\n      (crit = +84.8°C)\n\ncoretemp-isa-0000\nAdapter: ISA adapter\nPackage id 0:  +{c}°C  (high = +84.0°C, crit = +100.0°C)\n\n", ""},
	"sensors -f":           {"", "<2006-01-02T15:04:05-07:00>\nk10temp-pci-00c3\nTctl:  +{f} F\n", ""},
	"sensors -u":           {"", "<Mon 02 Jan 2006 03:04:05 PM MST>\ncoretemp-isa-0000\nCore 0:\n  temp2_input: {c}00\n  temp2_max: 84.000\n  temp2_crit_alarm: 0.000\n", ""},
	"sensors -j":           {"", "<2006-01-02 15:04:05>\n{\n \"coretemp-isa-0000\":{\n  \"Core 0\":{\"temp2_input\": {c}, \"temp2_max\": 84, \"temp2_crit\": 100}\n }\n}\n", ""},
	"sensors on one line":  {"", "<2006-01-02 15:04:05> Core 0:  +{c}°C  (high = +84.0°C, crit = +100.0°C)\n", ""},
	"vcgencmd":             {"", "<Mon _2 Jan 15:04:05 MST 2006>\ntemp={c}'C\nthrottled=0x0\n", ""},
	"a bare number":        {"", "<Mon Jan _2 15:04:05 MST 2006>\n{m}\n", ""},
	"tegrastats":           {"", "<01-02-2006 15:04:05> RAM 15/70MB (lfb 20x4MB) CPU [4%@1400,off] APE 150 AO@49C cpu@{c}C PMIC@50C VDD_IN 48mW/48mW\n", ""},
	"ipmitool sdr":         {"", "{epoch}\nInlet Temp | 04h | ok  |  7.1 | 22 degrees C\nTemp | 0Eh | ok  |  3.1 | {c} degrees C\n", ""},
	"ipmitool sensor":      {"", "<2006/01/02 15:04:05>\nCPU Temp | {c}00 | degrees C | ok | na | 5.000 | 95.000\nFAN1 | 900.000 | RPM | ok\n", ""},
	"key=value":            {"", "{epoch} state=ok GPU_TEMP=99 F CPU_TEMP={f} F\n", ""},
	"logfmt":               {"", "ts=<2006-01-02T15:04:05Z> sensor=nvme temp=40\nts=<2006-01-02T15:04:05Z> sensor=cpu temp={c}\n", ""},
	"a program's log":      {"", "<2006-01-02 15:04:05,000> - app - INFO - attempt: 3\n<2006-01-02 15:04:05,000> - app - INFO - Temp: {c}c.\n", ""},
	"syslog":               {"", "<Jan _2 15:04:05> pi fan[812]: The CPU temperature is {c} degrees\n", ""},
	"labels in cells":      {"", "<2006-01-02 15:04:05>,GPU: 40°C,CPU: {c}°C\n", ""},
	"InfluxDB's protocol":  {"", "temp,host=a,sensor=nvme temp=40 {epoch}000000000\ntemp,host=a,sensor=coretemp_core_0 temp={c} {epoch}000000000\n", ""},
	"InfluxDB's CSV":       {"#datatype,string,long\n,result,table,_start,_time,_value,_field\n", ",,0,2020-01-01T00:00:00Z,<2006-01-02T15:04:05Z>,{c},temp\n", ""},
	"powermetrics":         {"", "*** Sampled system activity (<Mon Jan _2 15:04:05 2006 -0700>) (5001.10ms elapsed) ***\nCPU Thermal level: 12\nCPU die temperature: {c} C\nGPU die temperature: 40.00 C\n", ""},
	"JSON lines":           {"", `{"ts":{epoch},"parts":[{"kind":"gpu","temp":40},{"kind":"cpu","temp":{c}}]}` + "\n", `{"ts":17`},
	"a JSON list":          {"[", `{"time":"<2006-01-02 15:04:05>","value":{f},"unit":"°F"},`, "]"},
	"sar":                  {"Linux 6.1 (a) 03/14/26\n\n10:19:50 AM TEMP degC %temp DEVICE\n", "<03:04:05 PM> 1 38.00 40.00 nouveau-pci-0100\n<03:04:05 PM> 2 {c}0 65.00 coretemp-isa-0000\n", "Average: 2 1.00 1.00 coretemp-isa-0000\n"},
	"armbianmonitor":       {"Stop monitoring using [ctrl]-[c]\nTime  big.LITTLE load %cpu %sys %usr %nice %io %irq CPU PMIC C.St.\n", "<15:04:05>:  408/ 816MHz 1.10 20% 1% 19% 0% 0% 0% {c} °C 33.1 °C 0/5\n", ""},
	"Afterburner":          {"00, x, Hardware monitoring log v1.6\n02, x, GPU temperature ,CPU temperature\n03, x, 0 ,\xb0C\n03, x, 1 ,\xb0F\n", "80, <02-01-2006 15:04:05>, 41.000 ,{f}\n", ""},
	"Power Gadget":         {"System Time,RDTSC,Package Temperature_0(C),Package Hot_0\n", "<15:04:05>:250, 31, {c}, 0\n", strings.Repeat("Average Package Temp (C) = 9.0\n", 60)},
	"MangoHud":             {"os,cpu,gpu\nLinux,A,B\nfps,frametime,gpu_load,cpu_temp,gpu_temp,elapsed\n", "60,16,70,{c},45,{seconds}000000000\n", ""},
	"a column for each":    {"year,month,day,hour,minute,second,temp\n", "<2006,1,2,15,4,5>,{c}\n", ""},
	"spreadsheet days":     {"timestamp,cpu_temp\n", "{days},{c}\n", ""},
	"collectd":             {"epoch,value\n", "{epoch},{c}\n", ""},
	"Home Assistant":       {"entity_id,state,last_changed\n", "sensor.processor_use,20,<2006-01-02T15:04:05Z>\nsensor.processor_temperature,{c},<2006-01-02T15:04:05Z>\n", ""},
	"a unit in a cell":     {"", "<15:04:05> {f} F\n", ""},
	"a table of CSV":       {"time,cpu_temp\n", "<2006-01-02 15:04:05>,{c}\n", ""},
	"turbostat":            {"Time_Of_Day_Seconds\tBusy%\tPkgTmp\n", "{epoch}\t1\t{c}\n", ""},
	"a Prometheus result":  {`{"status":"success","data":{"resultType":"matrix","result":[{"metric":{},"values":[`, `[{epoch},"{c}"],`, `]}]}}`},
	"stressberry's lists:": {"name: a\ntemperature:\n", "- {c}\n", ""},
}

func TestRandomSeriesComeBackFromEveryForm(t *testing.T) {
	for name, form := range forms {
		for seed := range uint64(6) {
			rng := rand.New(rand.NewPCG(seed, 1))
			start, step, celsius := time.Unix(17e8+rng.Int64N(1e8), 0).UTC(), []int{1, 5, 60}[seed%3], 40+rng.IntN(40)
			text, times, want := form.head, "time:\n", ":"
			for i, rows := 0, []int{4, 30, 500}[seed/2]; i < rows; i++ {
				celsius = min(max(celsius+rng.IntN(7)-3, 25), 100)
				at, c := start.Add(time.Duration(i*step)*time.Second), float64(celsius)+0.5
				round := strings.NewReplacer("{c}", fmt.Sprint(c), "{f}", fmt.Sprintf("%.1f", c*1.8+32), "{m}", fmt.Sprint(1000*c), "{epoch}", fmt.Sprint(at.Unix()),
					"{seconds}", fmt.Sprint(i*step), "{days}", fmt.Sprintf("%.8f", float64(at.Unix())/86400+25569)).Replace(form.round)
				for n, part := range strings.Split(strings.ReplaceAll(round, ">", "<"), "<") {
					if n%2 == 1 {
						part = at.Format(part)
					}
					text += part
				}
				times, want = times+fmt.Sprintln("-", i*step), want+fmt.Sprintf(" %d=%g", step*min(1, rows-1-i), c)
			}
			text = strings.TrimSuffix(text, ",") + form.foot
			if strings.HasSuffix(name, ":") {
				text += times
			}
			if got, s, err := digest(strings.NewReader(text), Options{}); !strings.HasSuffix(got, want) || s.Kind != Log {
				t.Errorf("%s, seed %d: %.120s (%v), want %.60s", name, seed, got, err, want)
				break
			}
		}
	}
}

func TestAGuessThatFailsItsTestStopsWithAFlagThatHelps(t *testing.T) {
	for _, c := range []struct {
		text, cause string
		remedy      Options
		want        string
	}{
		{"time,temp\n0,50\n1000,51\n2000,52\n", "--time-unit", Options{TimeUnit: "ms"}, ": 1=50 1=51 0=52"},
		{"time,temp\n46000,50\n46000.25,51\n46000.5,52\n", "--time-unit", Options{TimeUnit: "excel"}, ": 21600=50 21600=51 0=52"},
		{"10:00:00,2.5\n10:00:01,3\n", "--temperature-unit", Options{TemperatureUnit: "c"}, ": 1=2.5 0=3"},
		{"1,20\n2,95\n3,15\n4,99\n5,30\n", "--kind load", Options{Kind: Load}, " 1=99 1=30"},
		{"temp=50.0'C\ntemp=51.0'C\n", "--step", Options{Step: 2}, ": 2=50 2=51"},
		{"Thu Dec 17 18:16:50 UTC 2020\n" + strings.Repeat("CPU@50C\n", 30), "--step", Options{Step: 2}, " 2=50 2=50"},
		{"10:00:00 3 122.0 F\n10:00:01 4 140.0 F\n", "", Options{Sensors: []string{"3"}}, ": 1=50 0=60"},
	} {
		if got, _, err := digest(strings.NewReader(c.text), Options{}); c.cause != "" && (err == nil || !strings.Contains(err.Error(), c.cause)) {
			t.Errorf("%q: %s (%v)", c.text, got, err)
		}
		expect(t, c.text, c.text, c.remedy, c.want)
	}
}

func TestALongResultIsMergedThroughAFile(t *testing.T) {
	var text strings.Builder
	text.WriteString(`{"data":{"resultType":"matrix","result":[`)
	for core, step := range []int{1, 2} {
		fmt.Fprintf(&text, `%s{"metric":{"label":"Core %d"},"values":[[0,"50"]`, ","[:core], core)
		for at := step; at < 1e5; at += step {
			fmt.Fprintf(&text, `,[%d,"%d"]`, at, 50+at%40)
		}
		text.WriteString("]}")
	}
	files, err := Open(strings.NewReader(text.String()+"]}}"), "f", Options{})
	for at := 0; at < 1e5 && err == nil; at++ {
		var row *Row
		row, err = files[0].Next()
		if err == nil && (int(row.Values[0]-273) != 50+at%40 || (row.Values[1] == row.Values[0]) != (at%2 == 0)) {
			t.Fatalf("at %d: %+v", at, row)
		}
	}
	if err != nil {
		t.Error(err)
	}
}
