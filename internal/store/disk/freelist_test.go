package disk

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestASmallCommitDoesNotPayForWhatWasDeleted(t *testing.T) {
	dir, s := t.TempDir(), module(nodes)
	db, _, err := Open(dir, s, 1)
	check(t, err)
	write := func(value string) (allocated int64) {
		before := db.bolt.Stats().TxStats
		check(t, db.Write(Write{Tree: parse(s, `"either":"`+value+`"`)}))
		after := db.bolt.Stats().TxStats
		return after.GetPageCount() - before.GetPageCount()
	}
	write(strings.Repeat("x", longFreelist*os.Getpagesize()))
	for i := range 10 {
		db.head.LogBytes = 1 << 30 // as if the log had outgrown the snapshot
		write(fmt.Sprint("v", i))
	}
	if free := db.bolt.Stats().FreePageN; free < longFreelist {
		t.Fatalf("only %d pages are free", free)
	}
	if pages := write("last"); pages > 8 {
		t.Errorf("a small commit wrote %d pages", pages)
	}

	crashed := t.TempDir()
	check(t, os.WriteFile(filepath.Join(crashed, FileName), must(os.ReadFile(db.Path())), 0o600))
	check(t, db.Close())
	for _, dir := range []string{dir, crashed} {
		db, stored, err := Open(dir, s, 1)
		check(t, err)
		if got := stored.Running.Get("top/either").Value(); got != "last" || db.bolt.Stats().FreePageN < longFreelist {
			t.Errorf("reopened with %.10q, and %d free pages", got, db.bolt.Stats().FreePageN)
		}
		check(t, db.Write(Write{Tree: parse(s, `"either":"more"`)}))
		check(t, db.Close())
	}
}
