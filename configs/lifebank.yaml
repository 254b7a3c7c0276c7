# Lifebank's configuration. Every key is optional and is shown with its default,
# or with an example where it has none. An unknown key is an error.
#
# The daemon reloads this file when it changes, and on SIGHUP. If it is bad, the
# old one stays in force. Try it first with: lifebank check-config
# Durations take s, m, h, d, w and y.

# What the page, reports and `lifebank fleet` call this machine. By default, its host name.
#name: pole 17, north road

# The chip's rating: a built-in profile or a YAML file of your own. auto takes
# the vendor's where it knows the chip, and else assumes one. A change of rating
# revalues the wear that was already observed.
#profile: auto

# A datasheet's life at a junction temperature, in place of the profile's rating.
#rating: 100000h at 105 °C

# none, dtm, bank or paced. Nothing is capped without `run --enforce`.
#policy: paced

# The kinds of block that --enforce may slow: cpu, gpu and npu. Every block's wear
# is counted, whether or not it is listed.
#throttle: [cpu]

# The time between control steps.
#interval: 1s

# The temperature at which the chip lasts its rated life. From the profile.
#nominal_temperature_celsius: 85

# The temperature that no balance may buy. From the profile. Without one, a
# sensor's critical temperature is left to the chip and the kernel.
#limit_temperature_celsius: 100

# The air around a simulated chip. On a host it scales the feedback and, if
# given, is what solder cools to while the power is off.
#ambient_temperature_celsius: 25

# How long the chip must last: powered-on time, or a date, not both. From the
# profile. A change applies from now on. A date can allow more wear than the
# profile's own target only once the clock is synchronised.
#target_life: 10y
#retirement_date: 2040-06-30

# The balance stays above the reserve less the overdraft, in nominal life. With
# neither, auto and the vendors' profiles lend 1% of the target life.
#reserve: 0
#overdraft: 36d

# No CPU's cap goes under this, not even at the hard limit.
#lowest_frequency_mhz: 0

# While Lifebank enforces, no CPU runs over this. Policy none ignores it.
#highest_frequency_mhz: 3000

# The fastest clock that the CPUs are sold for. Anything over it is an overclock,
# and wears faster.
#rated_frequency_mhz: 2400

# Words of sensors' names, as `lifebank doctor` lists them. exclude also takes a fan's, as `status` gives it.
#sensors:
#  include: [acpitz]
#  exclude: [Core 3]
#  package_only: false

# A board from `lifebank bench --save-board`. This machine's cooling is compared
# with it, in place of its own first weeks.
#board: board.yaml

# A sensor in the air around the machine shows its cooling under a steady load too.
# baseline_from accepts the cooling from that age of the account on as the baseline.
#cooling:
#  air_sensor: ambient
#  baseline_from: 400d

# What a used machine has already run. It is charged once, at the nominal rate
# or at this temperature's if that is higher, and can be corrected later.
#prior_use:
#  hours: 20000
#  temperature_celsius: 90

# The longest time between saves of the account, which come sooner after a start.
# At this default, a machine with many sensors saves less often, to spare flash.
#checkpoint_interval: 5m

# Also write the metrics here, for node_exporter's textfile collector.
#textfile: /var/lib/prometheus/node-exporter/lifebank.prom

# What wears out beside the processor, with figures from its own datasheet or
# test; these are examples. `lifebank doctor` lists the sensors and disks that
# could serve. An eMMC's own report is found without an entry.
#parts:
#  - {name: bulk capacitor, sensor: board, life: 3000h, temperature_celsius: 105, halves_every_kelvins: 10}
#  - {name: SoC solder, sensor: board, alloy: sac, cycles: 2000, from_celsius: -40, to_celsius: 125, per_day: 24}
#  - {name: disk, device: nvme0n1, endurance: 150TB}
