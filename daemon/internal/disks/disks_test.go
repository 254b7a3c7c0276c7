package disks

import (
	"reflect"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/core/parts"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
)

func TestDisksAreReadAsTheKernelShowsThem(t *testing.T) {
	// The tree is synthetic, in the form of Linux's drivers/mmc/core/mmc.c and block/genhd.c.
	root := fixture.Machine(t, strings.ReplaceAll(`
block/loop0/stat | 1 0 2 0 3 0 4 0 0 0 0
block/mmcblk0/stat |      11 0 22 3 44 5 1000 6 0 7 8 0 0 999999 0
block/mmcblk0/device/type | MMC
block/mmcblk0/device/cid | 15010038
block/mmcblk0/device/life_time | 0x02 0x07
block/mmcblk0/device/pre_eol_info | 02
block/mmcblk0boot0/device/cid | 15010038
block/mmcblk1/device/serial | 0x00000001
block/mmcblk1/device/type | SD
block/mmcblk1/device/cid | 03534453
block/mmcblk2/device/type | MMC
block/mmcblk2/device/cid | old
block/mmcblk2/device/life_time | 0x00 0xff
block/mmcblk2/device/pre_eol_info | 0x00
block/mmcblk3/device/type | MMC
block/mmcblk3/device/power/runtime_status | suspended
block/mmcblk3/device/cid | worn
block/mmcblk3/device/life_time | 0x0B 0x0a
block/mmcblk3/device/pre_eol_info | 0x03
block/mmcblk3/ro | 1
block/mmcblk3/force_ro | 0
block/mmcblk2/ro | 1
block/mmcblk2/force_ro | 1
block/mtdblock0/stat | 1 0 2 0 0 0 0 0 0 0 0
block/ubiblock0_1/stat | 1 0 2 0 0 0 0 0 0 0 0
block/nvme0c0n1/hidden | 1
block/nvme0n1/wwid | eui.0025
block/nvme0n1/nsid | 1
block/nvme0n1/device/serial | S4EW   
block/nvme0n2/wwid | eui.0026
block/nvme0n2/nsid | 2
block/nvme0n2/device/serial | S4EW
block/nvme0n1/stat | 1 0 2 0 3 0 8589934592 0 0 0 0
block/sda/device/wwid | t10.ATA     Some SSD
block/sdb/device/wwid | t10.ATA     Some SSD
block/sda/device/serial | 0123
block/sdb/device/serial | 0123
block/sdc/size | 0
block/vda/size | 2048
block/vda/stat | 1 2 3 4 5 6 x 8`, " | ", "\t"))
	want := []parts.Disk{
		{Name: "mmcblk0", Identity: "15010038", Card: parts.EMMC, Written: 512000, Boot: "boot", Tenths: 7, PreEOL: 2},
		{Name: "mmcblk1", Identity: "03534453", Card: parts.SD, Written: -1, Boot: "boot"},
		{Name: "mmcblk2", Identity: "old", Card: parts.EMMC, Written: -1, Boot: "boot"},
		{Name: "mmcblk3", Identity: "worn", Card: parts.EMMC, Written: -1, Boot: "boot", Tenths: 11, PreEOL: 3, ReadOnly: true},
		{Name: "nvme0n1", Identity: "eui.0025", Serial: "S4EW", Written: 1 << 42, Boot: "boot"},
		{Name: "nvme0n2", Identity: "eui.0026", Serial: "S4EW/2", Written: -1, Boot: "boot"},
		{Name: "sda", Identity: "t10.ATA Some SSD", Written: -1, Boot: "boot"},
		{Name: "sdb", Identity: "t10.ATA Some SSD sdb", Written: -1, Boot: "boot"},
		{Name: "vda", Identity: "vda 2048", Written: -1, Boot: "boot"},
	}
	if got := Read(root, Options{BootID: "boot"}); !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v\nwant\n%+v", got, want)
	}
	want[3].Tenths, want[3].PreEOL = 0, 0
	if got := Read(root, Options{BootID: "boot", CardsOnly: true, LetSleep: true}); !reflect.DeepEqual(got, want[:4]) {
		t.Errorf("the cards alone, with one asleep: %+v", got)
	}
}
