// Package stress has only tests, of whole labs under load and bad input.
//
// The limits are tried on the real binary, under a cap on memory and processor
// time, while another client is served. The soak test runs in the test's own
// process, where the race detector sees it; -soak sets its length. The build
// tag stress adds the inputs that take seconds each.
package stress
