package acceptance

import "testing"

// TestTarball installs the tarball in a root that holds only BusyBox, with a
// synthetic /sys, and drives its init script in a namespace of its own for processes.
func TestTarball(t *testing.T) {
	// OpenWrt had no /run before November 2024.
	for name, inMemory := range map[string]string{"Buildroot": "/run", "OpenWrt": "/var/run"} {
		t.Run(name, func(t *testing.T) {
			root, _ := twoSockets(t)
			t.Log(sh(t, `root=$1
				(cd "$2" && sha256sum --quiet --check SHA256SUMS && [ "$(wc -l <SHA256SUMS)" = $(($(ls | wc -l) - 1)) ])
				mkdir -p "$root"/{bin,dev,proc,usr/bin,etc/{init.d,default}} "$root$3"
				cp "$(command -v busybox)" "$root/bin"
				chroot "$root" /bin/busybox --install -s /bin
				cp "$2"/lifebank_*_linux_amd64.tar.gz .ci/acceptance/guest/init.sh "$root"
				touch "$root/dev/null"
				unshare --pid --fork --kill-child --mount sh -ec 'mount -t proc proc "$1/proc"; mount --bind /dev/null "$1/dev/null"
					mount -t tmpfs tmpfs "$1$2"
					exec chroot "$1" /bin/sh /init.sh "$2/lifebank"' sh "$root" "$3"`, root, packages(t), inMemory))
		})
	}
}
