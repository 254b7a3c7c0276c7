package acceptance

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// prometheus starts a server that scrapes the targets every second.
func prometheus(t *testing.T, dir, extra string, targets ...string) string {
	config := write(t, dir+"/prometheus.yml", fmt.Sprintf(
		"global: {scrape_interval: 1s, evaluation_interval: 1s}\nscrape_configs: [{job_name: lifebank, static_configs: [{targets: %s}]}]\n%s",
		must(json.Marshal(append([]string{}, targets...))), extra))
	address, _ := serve(t, "/-/ready", "prometheus", "--config.file", config, "--storage.tsdb.path", dir+"/data", "--rules.alert.resend-delay", "1s",
		"--storage.tsdb.retention.time", "60d")
	return "http://" + address
}

// query returns each series' value by one of its labels.
func query(server, expression, label string) map[string]float64 {
	var answer struct {
		Data struct {
			Result []struct {
				Metric map[string]string
				Value  [2]any
			}
		}
	}
	if err := json.Unmarshal([]byte(must(get(server+"/api/v1/query?query="+url.QueryEscape(expression)))), &answer); err != nil {
		panic(err)
	}
	values := map[string]float64{}
	for _, r := range answer.Data.Result {
		values[r.Metric[label]] = must(strconv.ParseFloat(fmt.Sprint(r.Value[1]), 64))
	}
	return values
}

// black is the banking paper's wear ratio at the top operating point.
func black(celsius float64) float64 {
	t := celsius + 273.15
	return 383.15 / t * math.Exp((1/383.15-1/t)/8.617333e-5)
}

func TestPrometheusRules(t *testing.T) {
	sh(t, `cd configs/prometheus && promtool check config prometheus.yml && promtool test rules lifebank.rules_test.yml`)
}

// TestPrometheusNamesExist catches what the rules' own tests cannot, since those
// make up their series: a metric that the daemon does not have.
func TestPrometheusNamesExist(t *testing.T) {
	reference, rules := read("docs/metrics.md"), read("configs/prometheus/lifebank.rules.yml")
	grafana := read("configs/grafana/alerting.yaml") + read("configs/grafana/lifebank-fleet.json") + read("configs/grafana/lifebank-machine.json")
	for _, name := range regexp.MustCompile(`(instance:)?lifebank_[\w:]+`).FindAllString(rules+grafana, -1) {
		if !strings.Contains(reference, "`"+strings.TrimSuffix(name, "_bucket")+"`") && !strings.Contains(rules, "record: "+name+"\n") {
			t.Errorf("%s is neither a metric nor recorded", name)
		}
	}
	runbook, tests := read("docs/monitoring.md"), read("configs/prometheus/lifebank.rules_test.yml")
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(rules, -1) {
		if !strings.Contains(runbook, "| "+alert[1]+" |") || !strings.Contains(tests, "alertname: "+alert[1]+"\n") {
			t.Errorf("%s lacks a line in the runbook, or a test", alert[1])
		}
	}
}

// hostWithWornFlash starts a daemon with a new account, on a synthetic host whose eMMC warns, and returns its address.
func hostWithWornFlash(t *testing.T) string {
	root, flags := twoSockets(t)
	for name, value := range map[string]string{"cid": "1501", "life_time": "0x02 0x09", "pre_eol_info": "0x02"} {
		write(t, root+"/sys/block/mmcblk0/device/"+name, value)
	}
	address, _ := serve(t, "/readyz", build(t)+"d", flags...)
	return address
}

func TestPrometheusAlertsOnARealDaemon(t *testing.T) {
	rules := must(filepath.Abs(project + "/configs/prometheus/lifebank.rules.yml"))
	server := prometheus(t, t.TempDir(), "rule_files: ["+rules+"]", hostWithWornFlash(t))
	await(t, "the new account and the eMMC raise their alerts", time.Minute, func() bool {
		firing := query(server, `ALERTS{alertstate="firing"}`, "alertname")
		return firing["LifebankAccountOpenedAnew"] == 1 && firing["LifebankFlashWearingOut"] == 1
	})
}

func TestPrometheusScrapesAHost(t *testing.T) {
	_, flags := twoSockets(t)
	address, _ := serve(t, "/readyz", build(t), append([]string{"run", "--profile", "banking"}, flags...)...)
	sh(t, `promtool check metrics <"$1"`, write(t, t.TempDir()+"/metrics", must(get("http://"+address+"/metrics"))))
	server := prometheus(t, t.TempDir(), "", address)
	var wear map[string]float64
	await(t, "it was scraped", time.Minute, func() bool { wear = query(server, "lifebank_wear_ratio", "account"); return len(wear) > 0 })
	want := map[string]float64{"coretemp.0/Package id 0": 60, "coretemp.0/Core 0": 55, "coretemp.1/Package id 1": 95, "coretemp.1/Core 0": 90}
	for account, celsius := range want {
		if len(wear) != len(want) || !(math.Abs(wear[account]/black(celsius)-1) <= 1e-6) {
			t.Errorf("%s should wear at %g; scraped %v", account, black(celsius), wear)
		}
	}
}

// TestPrometheusHistoryIsAudited backfills synthetic node_exporter series that
// take two pages to fetch. One machine has a gap and a hot disk.
func TestPrometheusHistoryIsAudited(t *testing.T) {
	const points, step, gap = 12000, 5, 1440
	dir, end := t.TempDir(), time.Now().Add(-4*time.Hour).Unix()
	var text strings.Builder
	series := func(name, instance, labels string, value float64) {
		for i := range int64(points) {
			if instance != "cool" || i < 3000 || i >= 3000+gap {
				fmt.Fprintf(&text, "%s{instance=%q,%s} %g %d\n", name, instance, labels, value, end-(points-1-i)*step)
			}
		}
	}
	series("node_hwmon_temp_celsius", "hot", `chip="pci0000:00_0000:00:18_3",sensor="temp1"`, 110)
	series("node_hwmon_temp_celsius", "hot", `chip="pci0000:00_0000:00:18_3",sensor="temp2"`, 100)
	series("node_hwmon_temp_celsius", "cool", `chip="nvme_nvme0",sensor="temp1"`, 120)
	series("node_hwmon_temp_crit_celsius", "hot", `chip="pci0000:00_0000:00:18_3",sensor="temp2"`, 102)
	series("node_hwmon_sensor_label", "hot", `chip="pci0000:00_0000:00:18_3",sensor="temp1",label="Tctl"`, 1)
	series("node_hwmon_sensor_label", "hot", `chip="pci0000:00_0000:00:18_3",sensor="temp2",label="Tdie"`, 1)
	series("node_thermal_zone_temp", "cool", `type="cpu-thermal",zone="0"`, 60)
	sh(t, `promtool tsdb create-blocks-from openmetrics --max-block-duration 48h "$1" "$2/data"`, write(t, filepath.Join(dir, "history"), text.String()+"# EOF\n"), dir)

	var result struct {
		Runs []struct {
			Machine    string
			Seconds    float64
			Wear       float64 `json:"mean_wear_ratio"`
			Unobserved float64 `json:"unobserved_seconds"`
		}
	}
	binary, server := build(t), prometheus(t, dir, "")
	page := sh(t, `"$1" replay --prometheus "$2" --from 2d --step 5s --match 'instance=~".+"'`, binary, server)
	for _, want := range []string{`"hot" are relative to the rating: 10 years at 92 °C`, `"cool" are relative to the rating: 10 years at 85 °C`} {
		if !strings.Contains(page, want) {
			t.Errorf("%s is missing from:\n%s", want, page)
		}
	}
	out := sh(t, `"$1" replay --prometheus "$2" --from 2d --step 5s --profile banking --json`, binary, server)
	if err := json.Unmarshal([]byte(out), &result); err != nil || len(result.Runs) != 2 {
		t.Fatal(err, out)
	}
	for i, want := range []struct {
		machine             string
		celsius, unobserved float64
	}{{"hot", 100, 0}, {"cool", 60, gap * step}} {
		got := result.Runs[i]
		if got.Machine != want.machine || !(math.Abs(got.Wear/black(want.celsius)-1) <= 1e-6) ||
			!(math.Abs(got.Seconds-points*step) <= 2*step) || !(math.Abs(got.Unobserved-want.unobserved) <= 2*step) {
			t.Errorf("place %d is %+v, want %+v", i+1, got, want)
		}
	}
}

// TestPrometheusHistoryOfTwoSites backfills two machines with one address. The
// job of both is renamed halfway, and one site's name needs quoting in PromQL.
func TestPrometheusHistoryOfTwoSites(t *testing.T) {
	const minutes = 600
	dir, end := t.TempDir(), time.Now().Add(-4*time.Hour).Unix()
	celsius := map[string]float64{`oslo "north"`: 50, "doha": 90}
	var text strings.Builder
	for site, value := range celsius {
		for i := range int64(minutes) {
			fmt.Fprintf(&text, "node_thermal_zone_temp{instance=\"pi:9100\",job=\"job%d\",site=%q,type=\"cpu-thermal\",zone=\"0\"} %g %d\n",
				2*i/minutes, site, value, end-60*(minutes-i))
		}
	}
	sh(t, `promtool tsdb create-blocks-from openmetrics --max-block-duration 48h "$1" "$2/data"`, write(t, dir+"/history", text.String()+"# EOF\n"), dir)
	binary, server := build(t), prometheus(t, dir, "")
	for _, options := range []string{"", "--from 90d", "--machine-labels instance,site"} {
		var result struct {
			Runs []struct {
				Machine string
				Seconds float64
				Wear    float64 `json:"mean_wear_ratio"`
			}
		}
		out := sh(t, `"$1" replay --prometheus "$2?timeout=1m" --profile banking --json `+options, binary, server)
		if err := json.Unmarshal([]byte(out), &result); err != nil || len(result.Runs) != 2 {
			t.Fatal(options, err, out)
		}
		for i, site := range []string{"doha", `oslo "north"`} {
			got := result.Runs[i]
			if got.Machine != "pi:9100 (site="+site+")" || !(math.Abs(got.Wear/black(celsius[site])-1) <= 1e-6) || !(math.Abs(got.Seconds-60*minutes) <= 120) {
				t.Errorf("%s: place %d is %+v, want %s at %g °C", options, i+1, got, site, celsius[site])
			}
		}
	}
}

// TestVictoriaMetricsIsAuditedLikeAHost gives that server an RK3588's series at 88 °C, up to the present.
func TestVictoriaMetricsIsAuditedLikeAHost(t *testing.T) {
	address := freeAddress()
	server := exec.Command("victoria-metrics", "-storageDataPath", t.TempDir(), "-httpListenAddr", address)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	defer stop(t, server)
	await(t, "it is ready", time.Minute, func() bool { _, err := get("http://" + address + "/health"); return err == nil })
	var text strings.Builder
	for series, value := range map[string]int{
		`node_thermal_zone_temp{instance="rock",type="bigcore0-thermal",zone="1"}`:                  88,
		`node_hwmon_temp_celsius{instance="rock",chip="thermal_thermal_zone1",sensor="temp1"}`:      88,
		`node_hwmon_temp_crit_celsius{instance="rock",chip="thermal_thermal_zone1",sensor="temp1"}`: 115,
	} {
		for at := time.Now().Add(-2 * time.Hour); at.Before(time.Now()); at = at.Add(15 * time.Second) {
			fmt.Fprintln(&text, series, value, at.UnixMilli())
		}
	}
	response, err := http.Post("http://"+address+"/api/v1/import/prometheus", "text/plain", strings.NewReader(text.String()))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	await(t, "the series can be read", time.Minute, func() bool {
		return query("http://"+address, `count({instance="rock"})`, "")[""] == 3
	})
	// A trip of 115 °C gives ten years at 95 °C, and 0.7 eV makes that 15.3 years at 88 °C.
	if page := sh(t, `"$1" replay --prometheus "$2" --from 1h`, build(t), "http://"+address); !strings.Contains(page, "15.3 years") {
		t.Errorf("the audit does not give 15.3 years:\n%s", page)
	}
}
