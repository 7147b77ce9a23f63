// Package hss is a Home Subscriber Server (HSS): it keeps subscribers, and
// issues the vectors and credentials with which the other protocol packages
// authenticate them. It opens no connection, and trusts its callers.
//
// Start with [New] and [HSS.Add], then ask for a [HSS.Vector] for each
// challenge, and call [HSS.Resync] when a card refuses its sequence number (SQN).
// For 4G, and for 5G's unified data management (UDM), ask for
// [HSS.SeparatedVectorsByIMSI] instead, and pass each to package kdf.
//
// A subscriber is known by its private identity (IMPI), or by the International
// Mobile Subscriber Identity (IMSI) of its card, and is reached under public
// identities (IMPUs). Identities are compared byte for byte. For the Generic
// Bootstrapping Architecture (GBA), its user security settings ([GUSS]) tell a
// Bootstrapping Server Function (BSF) which Network Application Functions (NAFs)
// it may use.
//
// Records live in memory, or in a [Store] that several processes may share. The
// module github.com/imsauth/imsauth/store has one on SQLite and one on
// PostgreSQL, and package hsstest checks your own. To operate an HSS, see
// [HSS.AddAll], [HSS.List], [Encryption] and [Observer].
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package hss
