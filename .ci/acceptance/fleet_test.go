package acceptance

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"
)

// hurried returns the shipped rules with every duration 360 times shorter.
func hurried() string {
	durations := regexp.MustCompile(`(for: |interval: |offset |\[)(\d+)([mhd])`)
	return durations.ReplaceAllStringFunc(read("configs/prometheus/lifebank.rules.yml"), func(match string) string {
		m := durations.FindStringSubmatch(match)
		return fmt.Sprintf("%s%dms", m[1], must(strconv.Atoi(m[2]))*map[string]int{"m": 60, "h": 3600, "d": 86400}[m[3]]*1000/360)
	})
}

// inbox is a webhook that keeps the last state of each alert.
type inbox struct {
	mu     sync.Mutex
	alerts map[[2]string]string // by instance and name
}

func (in *inbox) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var message struct {
		Alerts []struct {
			Status string
			Labels map[string]string
		}
	}
	if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, a := range message.Alerts {
		in.alerts[[2]string{a.Labels["instance"], a.Labels["alertname"]}] = a.Status
	}
}

func (in *inbox) is(instance, name, status string) func() bool {
	return func() bool {
		in.mu.Lock()
		defer in.mu.Unlock()
		return in.alerts[[2]string{instance, name}] == status
	}
}

func stop(t *testing.T, server *exec.Cmd) {
	t.Helper()
	if err := errors.Join(server.Process.Signal(syscall.SIGTERM), server.Wait()); err != nil {
		t.Fatal(err)
	}
}

// panelQueries returns the queries of a panel on the fleet's dashboard.
func panelQueries(title string) (queries []string) {
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	if err := json.Unmarshal([]byte(read("configs/grafana/lifebank-fleet.json")), &dashboard); err != nil {
		panic(err)
	}
	for _, p := range dashboard.Panels {
		for _, target := range p.Targets {
			if p.Title == title {
				queries = append(queries, target.Expr)
			}
		}
	}
	return queries
}

// mostWorn returns the machine that the dashboard shows first in "Most life used", or "".
func mostWorn(server string) (first string) {
	for instance := range query(server, "topk(1, "+panelQueries("Most life used")[0]+")", "instance") {
		first = instance
	}
	return first
}

// TestFleetKeepsAWornMachineThatIsAway stops a worn machine that is expected to be away, and then Prometheus itself.
func TestFleetKeepsAWornMachineThatIsAway(t *testing.T) {
	binary, dir := build(t)+"d", t.TempDir()
	host := func(config string, celsius int) (address string, daemon *exec.Cmd) {
		root := t.TempDir()
		write(t, root+"/sys/class/thermal/thermal_zone0/type", "cpu-thermal")
		write(t, root+"/sys/class/thermal/thermal_zone0/temp", strconv.Itoa(1000*celsius))
		return serve(t, "/readyz", binary, "--path.sysfs", root+"/sys", "--path.procfs", root+"/proc", "--path.rootfs", root,
			"--state-dir", root+"/state", "--config", write(t, root+"/lifebank.yaml", "rating: 100000h at 85 °C\n"+config))
	}
	worn, wornDaemon := host("prior_use: {hours: 95000, temperature_celsius: 85}", 80)
	cool, _ := host("", 60)
	hot, _ := host("", 91)
	config := write(t, dir+"/prometheus.yml", fmt.Sprintf("global: {scrape_interval: 1s, evaluation_interval: 1s}\nrule_files: [%s]\n"+
		"scrape_configs: [{job_name: lifebank, static_configs: [{targets: ['%s', '%s']}, {targets: ['%s'], labels: {often_offline: 'true'}}]}]\n",
		write(t, dir+"/rules.yml", hurried()), cool, hot, worn))
	// With so short a lookback, a pause of seconds loses every series, as one of over five minutes would.
	const lookback = 3 * time.Second
	start := func() (string, *exec.Cmd) {
		address, server := serve(t, "/-/ready", "prometheus", "--config.file", config, "--storage.tsdb.path", dir+"/data", "--query.lookback-delta", lookback.String())
		return "http://" + address, server
	}
	server, process := start()
	await(t, "all have an hourly copy", time.Minute, func() bool {
		return len(query(server, `last_over_time(instance:lifebank_figure:hourly{figure="spare_life_seconds"}[1m])`, "instance")) == 3
	})
	if spare := query(server, panelQueries("Life to spare for hot work")[0], "instance"); !(spare[cool] > spare[worn] && spare[worn] > 0 && spare[hot] < 0) {
		t.Errorf("the life to spare is %v, where %s is cool, %s worn and %s too hot", spare, cool, worn, hot)
	}

	stop(t, wornDaemon)
	stopped := float64(time.Now().Unix())
	check := func() {
		t.Helper()
		seen := query(server, panelQueries("When each machine was last seen")[0], "instance")[worn] / 1000
		if first := mostWorn(server); first != worn || !(seen > stopped-15 && seen < stopped+2) {
			t.Errorf("%s is first, want %s, which was stopped at %.0f and is last seen at %.0f", first, worn, stopped, seen)
		}
		if down := query(server, `ALERTS{alertname="LifebankDown"}`, "instance"); len(down) > 0 {
			t.Errorf("LifebankDown is raised for %v", down)
		}
	}
	time.Sleep(5 * lookback)
	check()
	stop(t, process)
	time.Sleep(2 * lookback)
	server, _ = start()
	await(t, "the rules have run again", time.Minute, func() bool { return mostWorn(server) != "" })
	check()
}

// TestFleet runs twenty simulated machines and the rules on one hurried clock.
func TestFleet(t *testing.T) {
	const machines, victim, cool, hot = 20, 7, "ambient_temperature_celsius: 10\npolicy: none\n", "ambient_temperature_celsius: 105\npolicy: none\n"
	binary, dir := build(t), t.TempDir()
	var targets, configs []string
	var daemons []*exec.Cmd
	for i := range machines {
		configs = append(configs, write(t, fmt.Sprintf("%s/%d/lifebank.yaml", dir, i), cool))
		address, daemon := serve(t, "/readyz", binary, "run", "--source", "sim", "--speed", "360", "--die", "random", "--seed", strconv.Itoa(i), "--config", configs[i])
		targets, daemons = append(targets, address), append(daemons, daemon)
	}
	in := &inbox{alerts: map[[2]string]string{}}
	hook := httptest.NewServer(in)
	t.Cleanup(hook.Close)
	manager, _ := serve(t, "/-/ready", "prometheus-alertmanager", "--cluster.listen-address=", "--storage.path", dir+"/alerts", "--config.file", write(t, dir+"/alertmanager.yml",
		"route: {receiver: hook, group_by: ['...'], group_wait: 0s, group_interval: 1s}\nreceivers: [{name: hook, webhook_configs: [{url: '"+hook.URL+"'}]}]\n"))
	server := prometheus(t, dir, fmt.Sprintf("rule_files: [%s]\nalerting: {alertmanagers: [{static_configs: [{targets: ['%s']}]}]}\n",
		write(t, dir+"/rules.yml", hurried()), manager), targets...)
	await(t, "all have been scraped for a while", 2*time.Minute, func() bool {
		return len(query(server, "count_over_time(lifebank_ready[1m]) > 8", "instance")) == machines
	})

	write(t, configs[victim], hot)
	for _, alert := range []string{"LifebankBurningFast", "LifebankOverdrawn"} {
		await(t, alert+" fires", 3*time.Minute, in.is(targets[victim], alert, "firing"))
	}
	write(t, configs[victim], cool)
	for _, alert := range []string{"LifebankBurningFast", "LifebankOverdrawn"} {
		await(t, alert+" resolves", 5*time.Minute, in.is(targets[victim], alert, "resolved"))
	}

	stop(t, daemons[victim])
	await(t, "its absence raises an alert", time.Minute, in.is(targets[victim], "LifebankDown", "firing"))
	if first := mostWorn(server); first != targets[victim] {
		t.Errorf("%s has used the most life, and not the overheated machine that was stopped", first)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	for alert, status := range in.alerts {
		if t.Log(alert, status); alert[0] != targets[victim] {
			t.Errorf("a healthy machine raised %v", alert)
		}
	}
}
