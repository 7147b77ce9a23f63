package testkit

import (
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"
)

// Fresh checks a value that is drawn from crypto/rand and shown as drawn: no two
// calls give the same, every byte varies, and it follows the source, so that a
// counter or a clock does not pass.
//
// It replaces the source for the whole process. So it cannot run in a parallel
// test, nor in a package whose tests dial TLS through an http.Transport: that
// reads the source from goroutines which outlive their test.
func Fresh(t *testing.T, draw func() []byte) {
	t.Helper()
	const draws = 8 // a random byte stays the same with probability 2⁻⁵⁶
	cryptotest.SetGlobalRandom(t, 1)
	first := string(draw())
	require.NotEmpty(t, first)
	seen, varies := map[string]bool{first: true}, make([]bool, len(first))
	for range draws - 1 {
		value := string(draw())
		require.Len(t, value, len(first))
		require.False(t, seen[value], "a value came twice")
		seen[value] = true
		for i := range varies {
			varies[i] = varies[i] || value[i] != first[i]
		}
	}
	require.NotContains(t, varies, false, "a byte never changes")
	cryptotest.SetGlobalRandom(t, 1)
	require.Equal(t, first, string(draw()), "the value does not come from crypto/rand alone")
}
