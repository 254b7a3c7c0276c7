package acceptance

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A synthetic fleet, of which every tenth machine is away.
const fleetSize, awayEvery = 10000, 10

// writeHourlyCopies writes what the hourly rules would have recorded in six days.
func writeHourlyCopies(w io.Writer, now time.Time) {
	series := func(name, labels string, value float64) {
		for machine := range fleetSize {
			for hour := 6 * 24; hour > 0; hour-- {
				fmt.Fprintf(w, "%s{instance=\"%d\"%s} %g %d\n", name, machine, labels, value, now.Unix()-3600*int64(hour))
			}
		}
	}
	series("instance:lifebank_last_seen_timestamp_seconds:hourly", "", float64(now.AddDate(0, 0, -35).Unix()))
	for _, figure := range strings.Fields(`life_used_ratio part_life_used_ratio first_end_timestamp_seconds spare_life_seconds
		cooling_rise_ratio cooling_is_worse projected_lifetime_seconds wear_per_allowed`) {
		series("instance:lifebank_figure:hourly", fmt.Sprintf(",figure=%q", figure), 0.95)
	}
	fmt.Fprintln(w, "# EOF")
}

// serveFleet gives the series that the rules read, for each four-core machine that is not away.
func serveFleet(w http.ResponseWriter, _ *http.Request) {
	series := strings.Fields(`build_info{version="1", ready{ chip_life_used_ratio{ spare_life_seconds{ cooling_rise_ratio{ cooling_state{state="worse",
		first_end_remaining_seconds{part="eMMC", part_life_used_ratio{part="eMMC",kind="flash", allowed_wear_ratio{ floor_seconds{`)
	for _, metric := range []string{"life_used_ratio", "wear_ratio", "projected_lifetime_seconds", "balance_seconds", "temperature_celsius"} {
		for account := range 5 {
			series = append(series, fmt.Sprintf(`%s{account="%d",`, metric, account))
		}
	}
	for _, start := range series {
		for machine := range fleetSize {
			if machine%awayEvery != 0 {
				fmt.Fprintf(w, "lifebank_%sinstance=\"%d\"} 0.5\n", start, machine)
			}
		}
	}
}

// ruleSeconds returns how long the last evaluation took of the rules that keep the last figures, and of all the others.
func ruleSeconds(t *testing.T, server string) (keeping, others float64) {
	var answer struct {
		Data struct {
			Groups []struct {
				Rules []struct {
					Name, LastError string
					EvaluationTime  float64
				}
			}
		}
	}
	if err := json.Unmarshal([]byte(must(get(server+"/api/v1/rules"))), &answer); err != nil {
		t.Fatal(err)
	}
	for _, rule := range answer.Data.Groups[0].Rules {
		switch {
		case rule.LastError != "":
			t.Errorf("%s: %s", rule.Name, rule.LastError)
		case strings.HasPrefix(rule.Name, "instance:lifebank_figure"), strings.HasPrefix(rule.Name, "instance:lifebank_last_seen"):
			keeping += rule.EvaluationTime
		default:
			others += rule.EvaluationTime
		}
	}
	return keeping, others
}

// TestScaleOfTheRules runs the shipped rules on 10,000 synthetic machines, and logs what they cost.
func TestScaleOfTheRules(t *testing.T) {
	dir := t.TempDir()
	history := must(os.Create(dir + "/history"))
	buffered := bufio.NewWriter(history)
	writeHourlyCopies(buffered, time.Now())
	if err := errors.Join(buffered.Flush(), history.Close()); err != nil {
		t.Fatal(err)
	}
	sh(t, `promtool tsdb create-blocks-from openmetrics --max-block-duration 18h "$1/history" "$1/data"`, dir)

	exporter := httptest.NewServer(http.HandlerFunc(serveFleet))
	defer exporter.Close()
	config := write(t, dir+"/prometheus.yml", fmt.Sprintf("global: {scrape_interval: 30s, scrape_timeout: 30s, evaluation_interval: 30s}\nrule_files: [%s]\n"+
		"scrape_configs: [{job_name: lifebank, honor_labels: true, metric_relabel_configs: [{action: labeldrop, regex: job}], static_configs: [{targets: ['%s']}]}]\n",
		must(filepath.Abs(project+"/configs/prometheus/lifebank.rules.yml")), exporter.Listener.Addr()))
	address, _ := serve(t, "/-/ready", "prometheus", "--config.file", config, "--storage.tsdb.path", dir+"/data")
	server := "http://" + address
	time.Sleep(2 * time.Minute)
	for range 5 {
		time.Sleep(30 * time.Second)
		keeping, others := ruleSeconds(t, server)
		t.Logf("keeping the last figures took %.2f s, which is %.2f times the %.2f s of the other rules", keeping, keeping/others, others)
	}
	start := time.Now()
	first := mostWorn(server)
	t.Logf("the ranking took %v", time.Since(start))
	kept := query(server, `count_values("value", instance:lifebank_figure:last)`, "value")
	if away := fleetSize / awayEvery; kept["0.95"] != float64(8*away) || must(strconv.Atoi(first))%awayEvery != 0 {
		t.Errorf("machine %s is first, and the figures' values are %v; want eight of 0.95 for each of the %d that are away", first, kept, away)
	}
}
