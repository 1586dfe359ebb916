package disk

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// FileName is the store's file in a state directory.
const FileName = "store.db"

// format is the version of the layout that this code writes, and the newest that it reads.
const format = 1

// The reasons for which a store is refused. The file is then left as it is.
var (
	ErrCorrupt = errors.New("is corrupt")
	ErrNewer   = errors.New("was written by a newer version of yospf")
	ErrInUse   = errors.New("is in use by another process")
)

// Contents is what a store holds when it is opened. Only Running is always set.
type Contents struct {
	Running *data.Node
	// Startup is to be loaded in place of Running.
	Startup *data.Node
	// Confirmed is Running without a confirmed commit that was never confirmed.
	Confirmed *data.Node
}

// Open opens or creates the store in dir, keeping that many commits of history.
// With an empty dir, it makes one that vanishes with the process.
func Open(dir string, s *schema.Schema, keep int) (*DB, Contents, error) {
	db := &DB{path: filepath.Join(dir, FileName), keep: keep, tree: data.New(s.Root)}
	if dir == "" {
		return db, Contents{Running: db.tree}, db.openTemporary()
	}
	if err := db.create(dir); err != nil {
		return nil, Contents{}, fmt.Errorf("creating the store %s: %w", db.path, err)
	}
	contents, err := db.load()
	if err == nil {
		return db, contents, nil
	}
	if db.bolt != nil {
		_ = db.bolt.Close() // nothing was written
	}
	return nil, Contents{}, db.explain(err)
}

func (db *DB) explain(err error) error {
	_, misfits := errors.AsType[*SchemaError](err)
	_, inaccessible := errors.AsType[*fs.PathError](err)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return fmt.Errorf("the store %s %w; stop that one, or choose another state directory", db.path, ErrInUse)
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("the store %s %w", db.path, err)
	case misfits:
		return fmt.Errorf("the store %s needs the YANG modules that it was written with: %w", db.path, err)
	case inaccessible:
		return fmt.Errorf("opening the store: %w", err)
	}
	return fmt.Errorf("the store %s %w (%w); restore it from a backup, or move it away to start empty", db.path, ErrCorrupt, err)
}

func (db *DB) openTemporary() error {
	file, err := os.CreateTemp("", "yospf-store-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if db.bolt, err = initialize(file, true); err != nil {
		return fmt.Errorf("creating a temporary store: %w", err)
	}
	return nil
}

// create makes a missing store under another name first, so that a crash
// cannot leave half of one, and an empty file is known to be damage.
func (db *DB) create(dir string) error {
	if _, err := os.Lstat(db.path); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, FileName+".new-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	fresh, err := initialize(file, false)
	if err != nil {
		return err
	}
	if err := fresh.Close(); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace a store that another process has just made.
	if err := os.Link(file.Name(), db.path); err != nil && !errors.Is(err, fs.ErrExist) {
		if err := os.Rename(file.Name(), db.path); err != nil { // a file system without links
			return err
		}
	}
	return errors.Join(syncDirectory(dir), ignorePermission(syncDirectory(filepath.Dir(dir))))
}

func ignorePermission(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

func syncDirectory(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}

// initialize closes an empty file, and opens it as an empty store.
func initialize(file *os.File, temporary bool) (*bolt.DB, error) {
	if err := file.Close(); err != nil {
		return nil, err
	}
	options := boltOptions()
	options.NoSync, options.NoGrowSync, options.NoFreelistSync = temporary, temporary, false
	db, err := bolt.Open(file.Name(), 0o600, options)
	if err != nil {
		return nil, err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, snapshotBucket, startupBucket, logBucket, commitsBucket, undoBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		meta := tx.Bucket(metaBucket)
		return errors.Join(meta.Put(formatKey, []byte(strconv.Itoa(format))), putJSON(meta, headKey, head{Time: time.Now()}))
	})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// load opens the file and reads all of it, writing nothing.
func (db *DB) load() (contents Contents, err error) {
	// bbolt trusts its pages: a damaged one ends in a panic or a memory fault.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	var file *os.File
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a page is damaged: %v", cause)
			if db.bolt == nil {
				abandon(file)
			}
		}
	}()
	options := boltOptions()
	options.OpenFile = func(name string, flag int, mode os.FileMode) (*os.File, error) {
		if file, err = os.OpenFile(name, flag&^os.O_CREATE, mode); err != nil {
			return nil, err
		}
		// The lock is not held yet, so the first look may catch its holder writing a header.
		if err := checkHeaders(file); err != nil && checkHeaders(file) != nil {
			return nil, errors.Join(err, file.Close())
		}
		return file, nil
	}
	if db.bolt, err = bolt.Open(db.path, 0o600, options); err != nil {
		return Contents{}, err
	}
	err = db.bolt.View(func(tx *bolt.Tx) error {
		if contents, err = db.read(tx); err != nil {
			return err
		}
		return checkPages(tx)
	})
	return contents, err
}

// checkPages verifies that each page is either free or in use, once.
func checkPages(tx *bolt.Tx) (err error) {
	// bbolt's own check would follow a damaged length until memory runs out.
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 2; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages {
				return errors.New("a page runs past the end of the file")
			}
		}
	}
	for fault := range tx.Check() {
		err = cmp.Or(err, fault)
	}
	return err
}

// checkHeaders verifies bbolt's two header pages, and that the file is as long
// as they say. bbolt would silently fall back from a damaged header to the
// other, and so lose the last commit.
func checkHeaders(file *os.File) error {
	const start, pageSizeAt, pageCountAt, checksumAt = 16, 8, 40, 56
	var header [checksumAt + 8]byte
	offset := int64(start)
	for range 2 {
		if _, err := file.ReadAt(header[:], offset); err != nil {
			return errors.New("the file is too short")
		}
		sum := fnv.New64a()
		sum.Write(header[:checksumAt])
		if sum.Sum64() != binary.NativeEndian.Uint64(header[checksumAt:]) {
			return errors.New("a header fails its checksum")
		}
		info, err := file.Stat()
		if err != nil {
			return err
		}
		pageSize := int64(binary.NativeEndian.Uint32(header[pageSizeAt:]))
		if uint64(info.Size()) < binary.NativeEndian.Uint64(header[pageCountAt:])*uint64(pageSize) {
			return errors.New("the file is cut short")
		}
		offset += pageSize
	}
	return nil
}

func (db *DB) read(tx *bolt.Tx) (contents Contents, err error) {
	if err := db.readHead(tx); err != nil {
		return contents, err
	}
	empty := db.tree
	if db.head.Snapshot > 0 {
		if db.tree, err = applyPatch(empty, get(tx, snapshotBucket, treeKey)); err != nil {
			return contents, err
		}
	}
	for id := db.head.Snapshot + 1; id <= db.head.Last; id++ {
		if db.tree, err = applyPatch(db.tree, get(tx, logBucket, commitKey(id))); err != nil {
			return contents, fmt.Errorf("commit %d: %w", id, err)
		}
	}
	contents.Running = db.tree
	for id := db.head.Forgotten + 1; id <= db.head.Last; id++ {
		_, err := unseal(get(tx, undoBucket, commitKey(id)))
		if err = cmp.Or(err, readJSON(get(tx, commitsBucket, commitKey(id)), &Commit{})); err != nil {
			return contents, fmt.Errorf("commit %d: %w", id, err)
		}
	}
	if history := tx.Bucket(commitsBucket); uint64(history.Stats().KeyN) != db.head.Last-db.head.Forgotten {
		return contents, errors.New("the history has stray entries")
	}
	if db.head.HasStartup {
		contents.Startup, err = applyPatch(empty, get(tx, startupBucket, treeKey))
	}
	if err == nil && db.head.RevertTo != nil {
		contents.Confirmed, err = db.undoTo(tx, *db.head.RevertTo)
	}
	return contents, err
}

func (db *DB) readHead(tx *bolt.Tx) error {
	if tx.Bucket(metaBucket) == nil {
		return errors.New("it has no format version")
	}
	switch version, err := strconv.Atoi(string(get(tx, metaBucket, formatKey))); {
	case err != nil || version < 1:
		return errors.New("it has no format version")
	case version > format:
		return fmt.Errorf("%w: its format is %d, and this version reads up to %d", ErrNewer, version, format)
	}
	for _, name := range [][]byte{snapshotBucket, startupBucket, logBucket, commitsBucket, undoBucket} {
		if tx.Bucket(name) == nil {
			return fmt.Errorf("the bucket %s is missing", name)
		}
	}
	return readJSON(get(tx, metaBucket, headKey), &db.head)
}
