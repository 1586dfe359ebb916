package lsdb

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

func newLSA(t *testing.T, key packet.Key, sequence int32) *packet.LSA {
	t.Helper()
	lsa, err := packet.AssembleLSA(packet.V2, packet.Header{Key: key, Sequence: sequence}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return lsa
}

func compareWithModel(t *testing.T, v *View, model map[packet.Key]*packet.LSA) {
	t.Helper()
	var sum Total
	ofType, ofRouter := 0, 0
	for key, lsa := range model {
		sum.Count++
		sum.ChecksumSum += uint32(lsa.Checksum)
		if e, _ := v.Get(key); e.LSA != lsa {
			t.Errorf("%s is not the instance that was put", key)
		}
		if key.Type == 2 {
			if ofType++; key.AdvRouter == 1 {
				ofRouter++
			}
		}
	}
	got := []int{len(slices.Collect(v.All())), len(slices.Collect(v.OfType(2))), len(slices.Collect(v.OfRouter(2, 1)))}
	if want := []int{len(model), ofType, ofRouter}; !slices.Equal(got, want) || v.Sum() != sum {
		t.Errorf("counts %v and sum %v, want %v and %v", got, v.Sum(), want, sum)
	}
}

func TestSnapshotsKeepWhatAMapHeld(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var db DB
	model := map[packet.Key]*packet.LSA{}
	done := make(chan struct{})
	const snapshots = 20
	for range snapshots {
		snapshot, then := db.Snapshot(0), maps.Clone(model)
		go func() {
			compareWithModel(t, &snapshot.View, then)
			done <- struct{}{}
		}()
		for range 300 {
			key := packet.V2.Key(packet.LSType(1+random.IntN(3)), random.Uint32N(100), packet.RouterID(random.IntN(3)))
			var old Entry
			want := model[key]
			if random.IntN(3) == 0 {
				old = db.Delete(key)
				delete(model, key)
			} else {
				model[key] = newLSA(t, key, random.Int32())
				old = db.Put(NewEntry(model[key], 0, 0, Flooded))
			}
			if old.LSA != want {
				t.Errorf("%s: the wrong entry was replaced", key)
			}
		}
	}
	for range snapshots {
		<-done
	}
	compareWithModel(t, &db.View, model)
}

func TestAgeFollowsFromTheTime(t *testing.T) {
	e := NewEntry(newLSA(t, packet.V2.Key(1, 1, 1), 1), 100, time.Minute, Flooded)
	for now, want := range map[time.Duration]uint16{
		time.Minute:                        100,
		time.Minute + 999*time.Millisecond: 100,
		e.Reaches(1800):                    1800,
		1000 * time.Hour:                   packet.MaxAge,
	} {
		if got := e.Header(now).Age; got != want {
			t.Errorf("age at %s is %d, want %d", now, got, want)
		}
	}
}
