package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/imsauth/imsauth/internal/wire"
)

func ExampleMillis() {
	t := time.Unix(1, 2_999_999)
	fmt.Printf("%x %x %v\n", wire.Seconds(t), wire.Millis(t), t.Sub(wire.ParseMillis(wire.Millis(t))))
	// Output: 0000000000000001 00000000000003ea 999.999µs
}

func TestIsWord(t *testing.T) {
	for s, want := range map[string]bool{
		"a@b.c": true, "é": true, "": false, "a@b.cd": false, "a b": false, "a\r\n": false, "\xff": false, "\u2028": false,
		"!~": true, "a\x7f": false, "aé": true, "aé b": false, "a\xa9": false,
	} {
		assert.Equal(t, want, wire.IsWord(s, 5), "%q", s)
	}
}
