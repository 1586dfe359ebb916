// Package prefault has the kernel map the first megabytes of the heap in a few
// calls, on another core, as the program starts. Faulting them in page by page is
// a third of what a short command takes in a virtual machine.
//
// It imports next to nothing, so that it is among the first to be initialised.
// Only package main should import it.
package prefault
