extends: power4-180nm
description: The scaling paper's core remapped to 90 nm, with the constants of 180 nm.
rating:
  qualified_in: 180nm
operating_points:
  - {mhz: 660, volts: 0.7}
  - {mhz: 1650, volts: 1.0}
chip:
  technology: 90nm
  package: {r_convec: 1.58} # keeps the sink as warm as at 180 nm, as the paper does
