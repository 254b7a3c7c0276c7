#!/bin/bash
# Runs inside the guest: lifebank bench on a real kernel, whose sensor follows the CPUs' real use.
. /root/steps.sh
cd /root || exit
# warm is a synthetic board in a room at 23 °C. It rises 15 K when idle and 45 K when busy at the top clock, with a lag of 15 s.
warm() {
	local rise=15000 busy=0 idle=0 was_busy was_idle user nice system share
	while sleep 1; do
		was_busy=$busy was_idle=$idle
		read -r _ user nice system idle _ </proc/stat
		busy=$((user + nice + system))
		share=$((1000 * (busy - was_busy) / (busy - was_busy + idle - was_idle + 1)))
		((rise += (15000 + 30 * share * $(<$cpufreq/policy0/scaling_cur_freq) / 2100000 - rise) / 15))
		echo $((23000 + rise)) >/sys/module/testcpu/parameters/millidegrees
	done
}
busy_rise_is_near() { awk -v want="$2" '/^busy_rise_kelvins:/ { near = ($2 - want) ^ 2 < 4 } END { exit !near }' "$1"; }
no_work() { ! pgrep -f 'sleep 3001'; }
evidence() { cat ./*.said ./*.yaml; }

dpkg -i /root/new.deb
see "the service observes" says readyz ok
warm &

patience=0
lifebank bench --air 23 --longest 7m --lower-clock --save-board box.yaml >full.said 2>&1
see "the bench ends with a forecast" grep -q "the processor lasts" full.said
see "it finds the busy rise" busy_rise_is_near box.yaml 45
see "it loads both CPUs" grep -Eq '^[0-9.]+,(99|100)' bench.csv
see "it measures a lower clock" grep -Eq '^[0-9.]+,(99|100).*,1200(,|$)' bench.csv
see "and lifts its cap" limits 2100 2100
see "its log lists the clocks" grep -q "clocks_mhz: 600 900 1200 1500 1800 2100" bench.csv

patience=120
lifebank bench --command 'setsid sleep 3001 & sleep 3001' --longest 80s --lower-clock --out killed.csv >killed.said 2>&1 &
bench=$!
see "a second bench caps the clock" limits 1200 1200
kill -9 $bench
see "a kill stops its command" no_work
see "restore runs beside the observing service" lifebank restore
see "and lifts the cap" limits 2100 2100
see "the log so far can be read" lifebank replay killed.csv

lifebank bench --command 'sleep 3001' --out slowed.csv >slowed.said 2>&1 &
bench=$!
firmware 1500000
see "a limit of the firmware's is noticed" grep -q "limited to 1500 MHz" slowed.said
kill $bench
see "SIGTERM stops the command" no_work
echo "RESULT done"
poweroff -f
