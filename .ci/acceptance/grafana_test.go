package acceptance

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/grafana/grafana-foundation-sdk/go/alerting"
	"github.com/grafana/grafana-foundation-sdk/go/cog/plugins"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/expr"
	promql "github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"go.yaml.in/yaml/v3"
)

// faults is err, unless it is the empty list that the SDK's decoders return on success.
func faults(err error) error {
	if err == nil || err.Error() == "" {
		return nil
	}
	return err
}

// checkBars checks what Grafana would otherwise take from the data.
func checkBars(t *testing.T, p *dashboard.Panel, q *promql.Dataquery) {
	field := p.FieldConfig.Defaults
	if field.Min == nil || *field.Min != 0 {
		t.Errorf("the bars of %q do not start at 0, so the least would be empty", *p.Title)
	}
	if strings.Contains(q.Expr, "life_used_ratio") && (field.Max == nil || *field.Max != 1) {
		t.Errorf("the bars of %q do not end at 100%%, so the most would be full", *p.Title)
	}
	if isHistogram := q.Format != nil; !isHistogram && field.DisplayName == nil {
		t.Errorf("%q has no displayName, so a single bar would have no name", *p.Title)
	}
}

// dashboardQueries validates a dashboard against the SDK's types.
func dashboardQueries(t *testing.T, name string) (queries []string) {
	var d dashboard.Dashboard //nolint:staticcheck // the classic schema is the one that every Grafana provisions
	spoilt := strings.Replace(read("configs/grafana/"+name), `"gridPos"`, `"gridPosition"`, 1)
	if blank := d; faults(blank.UnmarshalJSONStrict([]byte(spoilt))) == nil {
		t.Fatal(name, "passes with an unknown key")
	}
	if err := faults(d.UnmarshalJSONStrict([]byte(read("configs/grafana/" + name)))); err != nil {
		t.Fatal(name, err)
	}
	// That empty list also keeps the strict decoder from filling in the panels.
	if err := errors.Join(json.Unmarshal([]byte(read("configs/grafana/"+name)), &d), d.Validate()); err != nil {
		t.Fatal(name, err)
	}
	for _, p := range d.Panels {
		for _, target := range p.Panel.Targets {
			q, ok := target.(*promql.Dataquery)
			if !ok {
				t.Fatalf("%s: a query is a %T", name, target)
			}
			if p.Panel.Type == "bargauge" {
				checkBars(t, p.Panel, q)
			}
			queries = append(queries, q.Expr)
		}
	}
	if want := strings.Count(read("configs/grafana/"+name), `"expr"`); want == 0 || len(queries) != want {
		t.Errorf("%s: %d queries were decoded, of %d", name, len(queries), want)
	}
	return queries
}

// alertQueries validates the provisioned rules' queries against the SDK's
// types. The SDK has none for the file around them.
func alertQueries(t *testing.T) (queries []string) {
	var file struct {
		APIVersion int `yaml:"apiVersion"`
		Groups     []struct {
			Name, Folder, Interval string
			Rules                  []struct {
				UID, Title, Condition, For string
				Data                       []map[string]any
			}
		}
	}
	if err := yaml.Unmarshal([]byte(read("configs/grafana/alerting.yaml")), &file); err != nil || file.APIVersion != 1 || len(file.Groups) != 1 {
		t.Fatal(err, file)
	}
	group := file.Groups[0]
	for _, rule := range group.Rules {
		if group.Name == "" || group.Folder == "" || group.Interval == "" || len(rule.UID) > 40 || rule.Title == "" || rule.For == "" ||
			rule.Condition != rule.Data[len(rule.Data)-1]["refId"] {
			t.Errorf("%+v is not whole", group)
		}
		for _, data := range rule.Data {
			var q alerting.Query
			var threshold expr.TypeThreshold
			var instant promql.Dataquery
			model := must(json.Marshal(data["model"]))
			err := faults(q.UnmarshalJSONStrict(must(json.Marshal(data))))
			switch {
			case err != nil:
			case *q.DatasourceUid == "__expr__":
				err = faults(threshold.UnmarshalJSONStrict(model))
			case *q.RelativeTimeRange.From <= *q.RelativeTimeRange.To || !strings.Contains(read("configs/grafana/datasource.yaml"), "uid: "+*q.DatasourceUid):
				err = fmt.Errorf("bad range or data source")
			default:
				err = faults(instant.UnmarshalJSONStrict(model))
				queries = append(queries, instant.Expr)
			}
			if err != nil {
				t.Errorf("%v: %v", data, err)
			}
		}
	}
	if len(queries) == 0 || len(queries) != len(group.Rules) {
		t.Errorf("%d rules have %d queries", len(group.Rules), len(queries))
	}
	return queries
}

func TestPrometheusAnswersGrafana(t *testing.T) {
	plugins.RegisterDefaultPlugins()
	queries := append(append(dashboardQueries(t, "lifebank-machine.json"), dashboardQueries(t, "lifebank-fleet.json")...), alertQueries(t)...)
	config := write(t, t.TempDir()+"/lifebank.yaml", "parts: [{name: capacitor, life: 3000h, temperature_celsius: 105, halves_every_kelvins: 10}]\n"+
		"board: "+write(t, t.TempDir()+"/board.yaml", "{idle_rise_kelvins: 10, busy_rise_kelvins: 30}"))
	address, _ := serve(t, "/readyz", build(t), "run", "--source", "sim", "--speed", "10000", "--config", config)
	server := prometheus(t, t.TempDir(), "rule_files: ["+must(filepath.Abs(project+"/configs/prometheus/lifebank.rules.yml"))+"]", address, hostWithWornFlash(t))
	for _, q := range append(queries, "lifebank_build_info") {
		await(t, q+" has an answer", time.Minute, func() bool { return len(query(server, strings.ReplaceAll(q, "$instance", address), "")) > 0 })
	}
	t.Logf("%d queries answered", len(queries))
}
