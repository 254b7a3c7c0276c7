package acceptance

import (
	"os"
	"strings"
	"testing"
)

// debianRoot copies the clean Debian, and puts this tree's package and image in
// its /root as new.deb and image.tar.
func debianRoot(t *testing.T) string {
	if os.Getenv("LIFEBANK_DEBIAN") == "" {
		t.Skip("run this through .ci/accept")
	}
	root := t.TempDir() + "/root"
	sh(t, `cp -a "$LIFEBANK_DEBIAN" "$1"
		cp "$2/lifebank_0.0.2_amd64.deb" "$1/root/new.deb"
		cp "$2/lifebankd_0.0.2_oci.tar" "$1/root/image.tar"`, root, packages(t))
	return root
}

// guest boots Debian's kernel and systemd in software emulation, with no
// network, and runs a script of guest/ there. more prepares the root further.
func guest(t *testing.T, script string, more func(root string)) { guestWith(t, script, "", more) }

// guestWith is guest with more arguments for the kernel.
func guestWith(t *testing.T, script, kernelArguments string, more func(root string)) {
	root := debianRoot(t)
	if more != nil {
		more(root)
	}
	console := sh(t, `root=$1 work=$2 kernel=$(ls "$1/lib/modules")
		cp .ci/acceptance/guest/* "$work"
		make -s -C "/usr/src/linux-headers-$kernel" M="$work" modules
		install -D -t "$root/lib/modules/$kernel/extra" "$work"/test?pu.ko
		chroot "$root" depmod "$kernel"
		echo testcpu >"$root/etc/modules-load.d/testcpu.conf"
		cp "$work/steps.sh" "$root/root"
		cp "$work/$3" "$root/root/scenario.sh"
		cp "$work/scenario.service" "$root/etc/systemd/system"
		systemctl --root "$root" enable scenario.service
		systemctl --root "$root" mask serial-getty@ttyS0.service
		mke2fs -q -t ext4 -d "$root" "$work/disk" 3G
		timeout 40m qemu-system-x86_64 -accel tcg -smp 2 -m 3072 -nic none -display none -monitor none -serial "file:$work/console" \
			-kernel "$root/boot/vmlinuz-$kernel" -initrd "$root/boot/initrd.img-$kernel" -drive "file=$work/disk,format=raw,if=virtio" \
			-append "root=/dev/vda rw console=ttyS0 quiet cpufreq.default_governor=performance $4" || true
		cat "$work/console"`, root, t.TempDir(), script, kernelArguments)
	for line := range strings.Lines(console) {
		if _, result, ok := strings.Cut(line, "RESULT "); ok {
			t.Log(strings.TrimSpace(result))
		}
	}
	if !strings.Contains(console, "RESULT done") {
		t.Fatalf("the scenario did not end well:\n%s", console)
	}
}
