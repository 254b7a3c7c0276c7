package recording

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestTheLoadOfAGPUOrAnNPUIsReadAsAShare(t *testing.T) {
	tegrastats := func(gpu string) string {
		return fmt.Sprintf(strings.Repeat("RAM 519/7607MB CPU [2%%@1728,2%%@1728] %s cpu@43C gpu@44C\n", 3), gpu, gpu, gpu)
	}
	table := func(header, first, last string) string {
		return fmt.Sprintf("seconds,cpu_temp,cpu_percent,%s\n0,50,5,%s\n1,51,6,%[2]s\n2,52,7,%s\n", header, first, last)
	}
	for text, want := range map[string]string{
		tegrastats("GR3D_FREQ 40%@[1018]"):               "gpu 0.4",
		tegrastats("GR3D 40%@76"):                        "gpu 0.4",
		tegrastats("GR3D_FREQ @1018 VIC 40%"):            "",
		table("gpu_util", "0", "0.4"):                    "gpu 0.4",
		table("gpu_load", "0", "400"):                    "gpu 0.4",
		table("GPU,Temp GPU", "0,45", "40,47"):           "gpu 0.4",
		table("npu0_load %,npu1_load %", "0,0", "20,60"): "npu 0.4",
		table("GPU Memory Usage [%]", "0", "40"):         "",
		table("gpu_temp", "45", "47"):                    "",
	} {
		files, err := Open(strings.NewReader(text), "log", Options{Kind: Log, WithLoad: true, Step: 1})
		var last []float64
		for err == nil {
			var row *Row
			if row, err = files[0].Next(); err == nil {
				last = append(last[:0], row.BlockLoads...)
			}
		}
		if !errors.Is(err, io.EOF) {
			t.Fatalf("%q: %v", text, err)
		}
		got := ""
		for i, load := range files[0].Summary().BlockLoads {
			got += fmt.Sprintf("%s %.3g", load.Block, load.Scale*last[i])
		}
		if got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
}
