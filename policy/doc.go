// Package policy keeps the lifetime bank and decides how fast a chip may run.
//
// An [Account] books the wear of one structure or sensor. A [Controller] looks
// at the accounts of one frequency domain and picks a [Level]. The
// package does no I/O and reads no clock.
package policy
