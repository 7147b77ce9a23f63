// Package peers compares this module with other Go libraries, for agreement and
// for speed. It is a module of its own, so that they stay out of the main go.mod.
//
// Start with BenchmarkSignatures. It sets our verification beside crypto/ed25519, the
// batches of ed25519consensus and curve25519-voi, and blst's batches of
// Boneh-Lynn-Shacham (BLS) signatures, which need cgo:
//
//	go test -C bench/peers -run '^$' -bench Signatures
//
// The security levels are about 128 bits for Ed25519 and 126 for
// BLS12-381, and 100 for BN254. The rivals also do another job, as their
// keys need certificates. Every case runs on one core.
package peers
