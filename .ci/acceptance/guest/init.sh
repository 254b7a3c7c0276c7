#!/bin/sh
# Runs as the first process of a root that holds only BusyBox: the tarball's init script.
PATH=/bin:/usr/bin
service=/etc/init.d/lifebank
run=$1 # where the lock and the pids belong
capped() { [ "$(cat /sys/devices/system/cpu/cpufreq/policy2/scaling_max_freq)" -lt 3000000 ]; }
not() { ! "$@"; }
exits() { want=$1; shift; "$@"; [ $? = "$want" ]; }
logged() { grep -q "$1" /log; }
set_default() { echo "$1" >>/etc/default/lifebank; }
# is WHAT COMMAND... holds that the command succeeds now. see gives it a minute.
is() {
	what=$1
	shift
	"$@" >/said 2>&1 || { echo "FAIL $what"; cat /said /log; ps; exit 1; }
	echo "ok $what"
}
eventually() { for _ in $(seq 600); do "$@" && return; sleep 0.1; done; return 1; }
see() { what=$1; shift; is "$what" eventually "$@"; }

tar -xzf lifebank_*.tar.gz && cd lifebank_*/ || exit 1
cp lifebank lifebankd /usr/bin && cp lifebank.init $service
mkdir -p /etc/lifebank && cp lifebank.yaml /etc/lifebank

is "it is stopped at first" exits 3 $service status
is "it starts with no settings" $service start
is "and only observes" not capped
is "and stops" $service stop
is "with its account saved" test -s /var/lib/lifebank/host.state

set_default 'LIFEBANK_FLAGS="--enforce --profile generic --interval 50ms" STATE_DIRECTORY=/data/lifebank LOG_FILE=/log RESTART_SECONDS=600 STOP_SECONDS=3'
rm -r /var/lib/lifebank
is "it starts as OpenWrt starts it" $service boot
see "it caps" capped
first=$(pidof lifebankd)
is "a second start does nothing" $service start
is "nor does a reload end it" $service reload
is "it is still the same daemon" test "$(pidof lifebankd)" = "$first"
kill -9 "$first"
see "a kill ends in restore" not capped
see "which is logged" logged "ended with status 137"
is "and status tells of it" exits 1 $service status
is "a stop ends the wait for a restart" $service stop
is "and leaves nothing running" exits 3 $service status

set_default RESTART_SECONDS=1
# Locks left by a start that was killed, by an earlier boot and by an earlier release. Process 1 is alive.
for holder in "$(cat /proc/sys/kernel/random/boot_id):99999" earlier-boot:1 1; do
	ln -s "$holder" $run/init.lock
	is "a lock of $holder holds up no start" timeout 15 $service start
	$service stop >/dev/null
done
ln -s "$(cat /proc/sys/kernel/random/boot_id):1" $run/init.lock
is "a lock that is never released is given up on" exits 1 timeout 60 $service start
rm $run/init.lock
$service start >/dev/null &
$service start >/dev/null
wait $!
is "two starts at once leave one supervisor" test "$(ps | grep 'lifebank supervis[e]' | wc -l)" = 1
see "it caps again" capped
first=$(pidof lifebankd)
kill -9 "$first"
restarted() { pidof lifebankd && [ "$(pidof lifebankd)" != "$first" ] && $service status && capped; }
see "after a kill it is restarted" restarted

kill -STOP "$(pidof lifebankd)"
is "a daemon that hangs is stopped" $service stop
is "and leaves no cap" not capped

$service start >/dev/null
see "it caps once more" capped
kill -9 "$(cat $run/supervisor.pid)"
see "status tells of a lost supervisor" exits 1 $service status
kill -9 "$(pidof lifebankd)"
is "with both killed, the cap stays" capped
echo $$ >$run/daemon.pid
see "a stale pid is not taken for the daemon's" exits 3 $service status
is "a stop still works" $service stop
is "and lifts the cap" not capped
is "the account is where it was told to be" test -s /data/lifebank/host.state
is "and the other commands find it" lifebank status

set_default LOG_FILE=/no/such/log
is "a log that cannot be written fails the start" not $service start
set_default LOG_FILE=/log

set_default RESTART_SECONDS=600
echo 'no_such_key: 1' >>/etc/lifebank/lifebank.yaml
$service start >/dev/null
see "a bad configuration shows in the status" exits 1 $service status
see "and in the log" logged no_such_key
is "it stops as OpenWrt stops it" $service shutdown
is "nothing was left in a /run on flash" test "$run" = /run/lifebank -o ! -e /run
