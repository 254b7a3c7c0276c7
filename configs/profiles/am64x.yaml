description: Texas Instruments AM64x, by its rated power-on hours.
rating:
  source: Texas Instruments SPRAD52, August 2022
  temperature_celsius: 105
  # The report states these four ends. Between them we interpolate.
  power_on_hours:
    - {temperature_celsius: -40, hours: 100000}
    - {temperature_celsius: -20, hours: 200000}
    - {temperature_celsius: 85, hours: 200000}
    - {temperature_celsius: 105, hours: 100000}
# The rating ends at 105 °C, so no balance may buy a hotter chip. A longer
# target_life, up to 200000h, is what gives the bank something to manage.
limit_temperature_celsius: 105
# The hours do not depend on the operating point. This curve only tells the
# policies how power falls with the clock, and assumes a fixed supply.
operating_points:
  - {mhz: 200, volts: 0.85}
  - {mhz: 1000, volts: 0.85}
steps: 17
