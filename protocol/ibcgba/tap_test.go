package ibcgba_test

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/ibcgba"
)

// chain returns a tap with outer nearer to the UE than inner.
func chain(outer, inner gbasim.Tap) gbasim.Tap {
	return func(r request, send sender) response {
		return outer(r, func(r request) response { return inner(r, send) })
	}
}

// capture returns a message of a successful visit to a URL.
func capture(t *testing.T, w *gbasim.World, s hss.Subscriber, url string, number byte) (message []byte) {
	tap := gbasim.Editing(number, func(b []byte) []byte { message = b; return b })
	require.Equal(t, 200, gbasim.Get(w.UE(s, tap), url).Status)
	require.NotEmpty(t, message)
	return message
}

// replacing returns a tap that gives a field of each message with this number a value.
func replacing(number byte, name string, value []byte) gbasim.Tap {
	return gbasim.Editing(number, func(b []byte) []byte {
		message := []byte{1, number}
		for i, f := range gbasim.Fields(b) {
			if gbasim.Layouts[number][i] == name {
				f = value
			}
			message = append(binary.BigEndian.AppendUint16(message, uint16(len(f))), f...)
		}
		return message
	})
}

// swapping returns a tap that puts one field of another message in the place of its own.
func swapping(other []byte, name string) gbasim.Tap {
	return replacing(other[1], name, gbasim.Field(other, name))
}

// refused checks that a visit to TV through tap fails before the service sees it.
func refused(t *testing.T, w *gbasim.World, s hss.Subscriber, tap gbasim.Tap, name string) error {
	t.Helper()
	served := w.Served.Load()
	r := gbasim.Get(w.UE(s, tap), tv)
	require.Error(t, r.Err, name)
	require.NotErrorIs(t, r.Err, ibcgba.ErrServer, name)
	require.Equal(t, served, w.Served.Load(), name)
	return r.Err
}
