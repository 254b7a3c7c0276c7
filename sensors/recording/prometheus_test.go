package recording

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

func TestPrometheusIsPagedUnderItsLimit(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/v1/series" {
			fmt.Fprint(w, `{"data":[{"__name__":"node_thermal_zone_temp","instance":"a","type":"cpu-thermal","zone":"0"},
				{"__name__":"node_hwmon_temp_celsius","instance":"b","chip":"nvme_nvme0","sensor":"temp1"}]}`)
			return
		}
		from, _ := time.Parse(time.RFC3339, r.FormValue("start"))
		to, _ := time.Parse(time.RFC3339, r.FormValue("end"))
		var points []string
		for at := from.Unix(); at <= to.Unix(); at += 60 {
			points = append(points, fmt.Sprintf(`[%d,"50"]`, at))
		}
		if len(points) > 11000 {
			http.Error(w, `{"error":"exceeded maximum resolution"}`, http.StatusBadRequest)
			return
		}
		fmt.Fprintf(w, `{"data":{"resultType":"matrix","result":[{"values":[%s]}]}}`, strings.Join(points, ","))
	}))
	defer server.Close()
	from := time.Unix(1.7e9, 0)
	p := Prometheus{URL: strings.Replace(server.URL, "//", "//user:secret@", 1), From: from, To: from.Add(25000 * time.Minute), Step: time.Minute}
	files, err := p.Open(context.Background(), Options{})
	if err != nil || len(files) != 1 {
		t.Fatal(files, err)
	}
	for err == nil {
		_, err = files[0].Next()
	}
	if s := files[0].Summary(); s.Rows != 25001 || s.Gaps != 0 || s.Machine != "a" || !s.Start.Equal(from) ||
		strings.Contains(s.Name, "secret") || !strings.HasPrefix(s.Notes[0], "b is left out") {
		t.Errorf("%+v: %v", s, err)
	}
}

func TestPrometheusSensorsKeepTheirNamesAndCriticalTemperatures(t *testing.T) {
	const core = `"instance":"a","chip":"platform_coretemp_0","sensor":"temp%d"`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/v1/query_range" {
			fmt.Fprintf(w, `{"data":{"result":[{"metric":{`+core+`},"values":[[1,"100"]]},{"metric":{`+core+`},"values":[[1,"255"]]}]}}`, 1, 2)
			return
		}
		var all []string
		for _, job := range []string{"node", "renamed"} {
			for _, name := range []string{hwmonMetric, critMetric, labelMetric} {
				for n := 1; n <= 2; n++ {
					label := map[string]string{labelMetric: fmt.Sprint("Core ", n)}[name]
					all = append(all, fmt.Sprintf(`{"__name__":%q,"job":%q,"label":%q,`+core+`}`, name, job, label, n))
				}
			}
		}
		fmt.Fprintf(w, `{"data":[%s]}`, strings.Join(all, ","))
	}))
	defer server.Close()
	files, err := Prometheus{URL: server.URL, From: time.Unix(0, 0), To: time.Unix(60, 0), Step: time.Minute}.Open(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := []sensors.Sensor{{Name: "platform_coretemp_0/Core 1/temp1", Critical: ramp.Celsius(100)}, {Name: "platform_coretemp_0/Core 2/temp2"}}
	if got := files[0].Layout().Sensors; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
