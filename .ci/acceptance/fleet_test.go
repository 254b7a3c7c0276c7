package acceptance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"sync"
	"testing"
	"time"
)

// hurried returns the shipped rules with every duration 360 times shorter.
func hurried() string {
	durations := regexp.MustCompile(`(for: |offset |\[)(\d+)([mhd])`)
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

// TestFleet runs twenty simulated machines and the rules on one hurried clock.
func TestFleet(t *testing.T) {
	const machines, victim, cool, hot = 20, 7, "ambient_temperature_celsius: 10\npolicy: none\n", "ambient_temperature_celsius: 105\npolicy: none\n"
	binary, dir := build(t), t.TempDir()
	var targets, configs []string
	for i := range machines {
		configs = append(configs, write(t, fmt.Sprintf("%s/%d/lifebank.yaml", dir, i), cool))
		address, _ := serve(t, "/readyz", binary, "run", "--source", "sim", "--speed", "360", "--die", "random", "--seed", strconv.Itoa(i), "--config", configs[i])
		targets = append(targets, address)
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
	in.mu.Lock()
	defer in.mu.Unlock()
	for alert, status := range in.alerts {
		if t.Log(alert, status); alert[0] != targets[victim] {
			t.Errorf("a healthy machine raised %v", alert)
		}
	}
}
