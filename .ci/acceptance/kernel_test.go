package acceptance

import "testing"

func TestKernel(t *testing.T) { guestWith(t, "scenario.sh", "isolcpus=1", nil) }

func TestKernelBench(t *testing.T) { guestWith(t, "bench.sh", "", nil) }
