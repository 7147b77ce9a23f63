package wire

import (
	"encoding/binary"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Uint32 returns v as a big-endian field.
func Uint32(v uint32) []byte { return binary.BigEndian.AppendUint32(nil, v) }

// Uint64 returns v as a big-endian field.
func Uint64(v uint64) []byte { return binary.BigEndian.AppendUint64(nil, v) }

// Seconds returns t as a field of 8 bytes, in whole Unix seconds.
func Seconds(t time.Time) []byte { return Uint64(uint64(t.Unix())) }

// Millis returns t as a field of 8 bytes, in whole Unix milliseconds.
func Millis(t time.Time) []byte { return Uint64(uint64(t.UnixMilli())) }

// ParseMillis reads the result of [Millis] at the start of b.
func ParseMillis(b []byte) time.Time { return time.UnixMilli(int64(binary.BigEndian.Uint64(b))) }

// IsWord reports whether s is 1 to limit bytes of printable text without spaces,
// so that nothing in it can end it in a header, a list or a log.
func IsWord(s string, limit int) bool {
	if s == "" || len(s) > limit {
		return false
	}
	for s != "" && '!' <= s[0] && s[0] <= '~' { // most identities are all ASCII
		s = s[1:]
	}
	breaks := func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }
	return utf8.ValidString(s) && !strings.ContainsFunc(s, breaks)
}
