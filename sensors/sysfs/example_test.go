package sysfs_test

import (
	"fmt"

	"github.com/lifebank/lifebank/sensors/sysfs"
)

func ExampleInt() {
	fmt.Println(sysfs.Int("../host/testdata/board/class/thermal/thermal_zone0/temp"))
	// Output: 54200 <nil>
}
