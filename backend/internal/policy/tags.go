package policy

import "slices"

// MaxTags is the most administrative tags that one prefix carries; RFC 9825
// section 4 leaves the number to each implementation. Configuration beyond it is
// refused. Where received, merged or added tags exceed it, the first are kept.
const MaxTags = 64

// AppendTags returns tags followed by those of more that it lacks, in order and up
// to MaxTags. Tag lists are shared, so neither argument is written to.
func AppendTags(tags, more []uint32) []uint32 {
	tags = slices.Clip(tags)
	for _, tag := range more {
		if len(tags) >= MaxTags {
			break
		}
		if !slices.Contains(tags, tag) {
			tags = append(tags, tag)
		}
	}
	return tags
}

// TagEdit changes the tags of a route: first Clear and Strip, then Add.
type TagEdit struct {
	Clear bool
	Strip []uint32
	Add   []uint32
}

func (e TagEdit) apply(tags []uint32) []uint32 {
	if e.Clear {
		tags = nil
	}
	if len(e.Strip) > 0 {
		tags = slices.DeleteFunc(slices.Clone(tags), func(tag uint32) bool { return slices.Contains(e.Strip, tag) })
	}
	return AppendTags(tags, e.Add)
}
