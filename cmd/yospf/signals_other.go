//go:build !unix

package main

import "os"

// notifyRestart does nothing on a system that has no SIGUSR1.
func notifyRestart(chan<- os.Signal) {}
