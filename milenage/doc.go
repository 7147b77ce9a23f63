// Package milenage implements the MILENAGE authentication functions of
// TS 35.206, which are built on AES-128. Most cards use them.
//
// Start with [New], and give the result to an [aka.Counter] or an [aka.USIM].
// The functions take a random challenge (RAND) and a sequence number (SQN); package
// aka explains the other names.
//
// A subscriber has a [Key], K, and an [OPc]: the operator variant, [OP], bound to
// that key. If you were given OP instead, call [OP.OPc]. The types differ so that a
// mix-up does not compile.
//
// [New] does no work, so a server calls it for each request rather than keeping
// a [Cipher]. On amd64 with the AES instructions, AES-NI, its functions do not
// allocate; elsewhere, and under the purego tag, the package uses crypto/aes.
//
// It takes constant time where Go uses AES instructions: on amd64, arm64, ppc64
// and s390x processors that have them. On any other, and always under the purego
// tag, crypto/aes looks up tables by secret indices, which a program that shares
// the cache can observe.
//
// Keys print as "[redacted]" in fmt, slog and JSON, and their bytes are k[:].
// Package fmt ignores the methods of unexported fields, so do not print a struct
// that keeps a key or a Cipher in one.
package milenage

//go:generate go run -C ../internal/tools ./valuemethods -dir ../../milenage -secret Key,OP,OPc,DelegationKey,PayloadKey -parse Key,OP,OPc
//go:generate go run -C ../internal/tools ./milenageasm -pkg milenage -out ../../milenage/aes_amd64.s
