package recording_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/recording"
)

// A log is a source like any other.
func Example() {
	files, err := recording.Open(strings.NewReader("Time;CPU [°F];GPU [°F]\n10:00;140,9;100\n10:01;158;100\n"), "log", recording.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var s sensors.Sample
	for files[0].Read(&s) == nil {
		fmt.Printf("%s at %.1f °C for %.0f s\n", s.Layout.Sensors[0].Name, s.Sensors[0].Temperature.Celsius(), s.Span)
	}
	// Output:
	// CPU at 60.5 °C for 60 s
	// CPU at 70.0 °C for 0 s
}
