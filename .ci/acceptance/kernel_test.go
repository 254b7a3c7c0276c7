package acceptance

import (
	"os"
	"strings"
	"testing"
)

// debianRoot copies the clean Debian, and puts two versions of the package in its /root.
func debianRoot(t *testing.T) string {
	if os.Getenv("LIFEBANK_DEBIAN") == "" {
		t.Skip("run this through .ci/accept")
	}
	root := t.TempDir() + "/root"
	sh(t, `cp -a "$LIFEBANK_DEBIAN" "$1"
		for version in 0.0.1:old 0.0.2:new; do
			LIFEBANK_VERSION=${version%:*} .ci/package amd64
			mv dist/lifebank_${version%:*}_amd64.deb "$1/root/${version#*:}.deb"
			rm dist/lifebank-${version%:*}-*.rpm dist/lifebank-linux-amd64
		done`, root)
	return root
}

// TestKernel boots Debian's kernel and systemd in software emulation, with no
// network, and runs guest/scenario.sh there.
func TestKernel(t *testing.T) {
	root := debianRoot(t)
	console := sh(t, `root=$1 work=$2 kernel=$(ls "$1/lib/modules")
		cp .ci/acceptance/guest/* "$work"
		make -s -C "/usr/src/linux-headers-$kernel" M="$work" modules
		install -D -t "$root/lib/modules/$kernel/extra" "$work/testcpu.ko"
		chroot "$root" depmod "$kernel"
		echo testcpu >"$root/etc/modules-load.d/testcpu.conf"
		cp "$work/scenario.sh" "$root/root"
		cp "$work/scenario.service" "$root/etc/systemd/system"
		systemctl --root "$root" enable scenario.service
		systemctl --root "$root" mask serial-getty@ttyS0.service
		mke2fs -q -t ext4 -d "$root" "$work/disk" 2G
		timeout 40m qemu-system-x86_64 -accel tcg -smp 2 -m 1024 -nic none -display none -monitor none -serial "file:$work/console" \
			-kernel "$root/boot/vmlinuz-$kernel" -initrd "$root/boot/initrd.img-$kernel" -drive "file=$work/disk,format=raw,if=virtio" \
			-append 'root=/dev/vda rw console=ttyS0 quiet cpufreq.default_governor=performance' || true
		cat "$work/console"`, root, t.TempDir())
	for line := range strings.Lines(console) {
		if _, result, ok := strings.Cut(line, "RESULT "); ok {
			t.Log(strings.TrimSpace(result))
		}
	}
	if !strings.Contains(console, "RESULT done") {
		t.Fatalf("the scenario did not end well:\n%s", console)
	}
}
