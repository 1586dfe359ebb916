// Package packaging holds the script that builds yospf's archives and Debian
// packages, their systemd unit, and a test of the result.
package packaging
