package main

import (
	"os/exec"
	"strings"
	"testing"
)

// Initialising these would take longer than validating a small file.
func TestSlowStartersAreNotLinked(t *testing.T) {
	linked, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(linked), "github.com/spf13/cobra\n") {
		t.Fatalf("go list: %v\n%s", err, linked)
	}
	for _, slow := range []string{"github.com/openconfig/", "google.golang.org/grpc", "github.com/google/go-cmp"} {
		if strings.Contains(string(linked), slow) {
			t.Errorf("the program imports %s", slow)
		}
	}
}
