package restconf

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// entityTag is the datastore's, which stands for all its resources (RFC 8040
// 3.5.2). The time keeps it unique when a store is made anew.
func entityTag(v store.Version, format codec.Format) string {
	return fmt.Sprintf(`"%d-%x-%d"`, v.ID, v.Time.UnixMilli(), format)
}

// version returns v, or the zero Version for a datastore that changes without one.
func (t resource) version(v store.Version) store.Version {
	if t.datastore == store.Candidate || t.datastore == store.Startup {
		return store.Version{}
	}
	return v
}

func (x *exchange) setVersion(v store.Version) {
	if v.Time.IsZero() {
		return
	}
	x.w.Header().Set("ETag", entityTag(v, x.format))
	x.w.Header().Set("Last-Modified", v.Time.UTC().Format(http.TimeFormat))
}

// lists reports whether a header names the version, or is "*" and the resource exists.
func (x *exchange) lists(header string, exists bool, tags ...string) bool {
	for item := range strings.SplitSeq(strings.Join(x.r.Header.Values(header), ","), ",") {
		item = strings.TrimSpace(item)
		for _, tag := range tags {
			if item == tag || item == "*" && exists || header == "If-None-Match" && item == "W/"+tag {
				return true
			}
		}
	}
	return false
}

func (x *exchange) has(header string) bool { return x.r.Header.Get(header) != "" }

// changedSince compares with a date in a header; valid is false if there is none.
func (x *exchange) changedSince(header string, v store.Version) (changed, valid bool) {
	date, err := http.ParseTime(x.r.Header.Get(header))
	return v.Time.Truncate(time.Second).After(date), err == nil && !v.Time.IsZero()
}

// checkPreconditions is RFC 7232 6. A tag read in one encoding holds for an edit in the other.
func (x *exchange) checkPreconditions(v store.Version, exists, isEdit bool) error {
	tags := []string{entityTag(v, codec.XML), entityTag(v, codec.JSON)}
	changed, dated := x.changedSince("If-Unmodified-Since", v)
	switch {
	case x.has("If-Match") && !x.lists("If-Match", exists, tags...), !x.has("If-Match") && dated && changed:
		return refusal(http.StatusPreconditionFailed, data.OperationFailed, "the configuration has changed since it was read; read it again")
	case isEdit && x.lists("If-None-Match", exists, tags...):
		return refusal(http.StatusPreconditionFailed, data.OperationFailed, "the resource exists, and If-None-Match forbids that")
	}
	return nil
}

// isCached reports whether the client already has this version.
func (x *exchange) isCached(v store.Version) bool {
	if x.has("If-None-Match") {
		return x.lists("If-None-Match", true, entityTag(v, x.format))
	}
	changed, dated := x.changedSince("If-Modified-Since", v)
	return dated && !changed
}
