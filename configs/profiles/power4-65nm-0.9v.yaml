extends: power4-180nm
description: The scaling paper's core remapped to 65 nm at 0.9 V, with the constants of 180 nm.
rating:
  qualified_in: 180nm
operating_points:
  - {mhz: 800, volts: 0.63}
  - {mhz: 2000, volts: 0.9}
chip:
  technology: 65nm-0.9v
  package: {r_convec: 1.62} # keeps the sink as warm as at 180 nm, as the paper does
