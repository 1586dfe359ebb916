// Package linux is the network of a Linux host: raw sockets for OSPF packets,
// and netlink for links, addresses and routes.
//
// Whatever fails, for want of a capability or otherwise, becomes a fault that
// the router shows as state. Management never depends on this package working.
package linux

const (
	// Protocol marks our routes and addresses in the kernel. It is OSPF's IP
	// protocol number, and differs from the marks of FRR (188) and BIRD (12).
	Protocol = 89
	// Metric is the kernel metric of our routes. With a metric of their own
	// they lie beside other routes to the same prefix instead of replacing them.
	Metric = 89
)
