// Package tuak implements the TUAK authentication functions of TS 35.231, which
// are built on Keccak-f[1600].
//
// Start with [New], and give the result to an [aka.Counter] or an [aka.USIM].
// A subscriber has a [Key] and a [TOPc]: the TUAK operator variant, [TOP], bound to
// that key.
//
// New returns a [Cipher], the [aka.Algorithm] with the sizes that go over the
// air: a message authentication code (MAC) of 64 bits, cipher and integrity keys (CK
// and IK) of 128, and a response (RES) of up to 128. [Wide] has every size of the
// standard. Both take keys of 128 or 256 bits. Package aka explains the other names.
//
// Sizes and the iteration count are inputs to each function, so a short output
// is not a prefix of a long one, and both ends must be configured alike. A
// [TOPc] is good only for the iteration count that it was derived with.
//
// Everything takes constant time. Keys print as "[redacted]" in fmt, slog and
// JSON; their bytes are k[:] and [Key.Bytes]. Package fmt ignores the methods of
// unexported fields, so do not print a struct that keeps a TOP or TOPc in one.
package tuak

//go:generate go run -C ../internal/tools ./valuemethods -dir ../../tuak -secret TOP,TOPc -slices WideMAC,WideRES,WideCK,WideIK -parse TOP,TOPc
