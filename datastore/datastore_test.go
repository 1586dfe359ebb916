package datastore_test

import (
	"errors"
	"testing"

	"github.com/yospf/yospf/datastore"
)

func TestDirectoryHasOneOwnerAtATime(t *testing.T) {
	options := datastore.Options{Dir: t.TempDir()}
	for range 2 {
		store, err := datastore.Open(options)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := datastore.Open(options); !errors.Is(err, datastore.ErrInUse) {
			t.Errorf("a second Open: %v", err)
		}
		if err := store.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
