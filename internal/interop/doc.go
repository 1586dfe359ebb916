// Package interop tests the yospf binary against FRR and BIRD, in network
// namespaces that the tests make. They need root:
//
//	go test -tags interop ./internal/interop
package interop
