// Package scenario holds tests of routing across whole simulated networks: the
// examples and requirements of the RFCs, and random networks that are checked against
// a brute-force model.
//
// Each test describes a network as a plan, written in IPv4, and runs it under OSPFv2
// and under each form of OSPFv3.
package scenario
