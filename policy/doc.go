// Package policy keeps the lifetime bank and decides how fast a chip may run.
//
// An [Account] books the wear of one structure or sensor. A [Controller] looks
// at the accounts of one frequency domain and picks a [Level]. The
// package does no I/O and reads no clock.
package policy

// The comments on this package's constants report trials, in which one constant was
// changed at a time. docs/policies.md describes them under "Constants". A percentage is
// relative, so a slowdown of 5.0% that grows by 2% becomes 5.1%. A constant is
// "insensitive" if neither half nor double moved any slowdown by more than 0.5%.
