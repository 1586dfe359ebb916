package disk

import (
	"time"

	bolt "go.etcd.io/bbolt"
)

// bbolt writes the whole list of free pages in every transaction, so after a large
// configuration has been deleted, each small commit would pay for it. A long list is
// therefore written only by Close. After a crash, bbolt finds the free pages by
// walking the file, which is safe, but explains damage less well.
const longFreelist = 4096

// boltOptions leave it to update whether the list is written, so that opening writes nothing.
func boltOptions() *bolt.Options {
	return &bolt.Options{Timeout: 200 * time.Millisecond, NoFreelistSync: true, FreelistType: bolt.FreelistMapType}
}

// update is one durable transaction.
func (db *DB) update(change func(*bolt.Tx) error) error {
	pages := db.bolt.Stats()
	db.bolt.NoFreelistSync = pages.FreePageN+pages.PendingPageN > longFreelist
	db.owesFreelist = db.bolt.NoFreelistSync
	return db.bolt.Update(change)
}

// Close releases the file.
func (db *DB) Close() error {
	if db.owesFreelist {
		db.bolt.NoFreelistSync = false
		_ = db.bolt.Update(func(*bolt.Tx) error { return nil }) // if the disk is full, the next start does without
	}
	return db.bolt.Close()
}
