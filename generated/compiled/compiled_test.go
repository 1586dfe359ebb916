package compiled

import "testing"

func BenchmarkLoadServed(b *testing.B) {
	for b.Loop() {
		load(servedBlob)
	}
}
