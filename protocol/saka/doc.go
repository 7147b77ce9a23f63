// Package saka implements S-AKA, in which the home network delegates
// authentication to the serving network, and EMSUCU, which hides the IMSI on the
// air. It follows Vijaya Kumar and Samson Ravindran, "Enhanced Security
// Framework for Authentication and Integrity (ESFAI) in CDMA Networks", with the
// holes closed that docs/security.md lists. It is not a standard, and no SIM card
// implements it: both ends have to run this package.
//
//	[Mobile] — [SGSN] — [HLR]
//
// Start with [NewHLR], [NewSGSN] and [NewMobile], as the example does.
//
// S-AKA is Secure Authentication and Key Agreement, and EMSUCU the paper's protocol
// of user confidentiality for 3G networks. The HLR (home location register) knows the
// subscriber's key, and the SGSN (serving GPRS support node, after the general packet
// radio service) runs the visited network. The IMSI (international mobile subscriber
// identity) is permanent, a TMSI is a temporary one, and an LAI is a location area
// identity.
//
// The first authentication in a location area is S-AKA-I, in which the HLR gives
// the SGSN a delegation key, DK. Later ones are S-AKA-II, under DK and without
// the HLR, until DK expires or its uses are spent. The roles choose between the
// two themselves, and each run gives both ends a new [Session].
//
// # Messages
//
// The roles open no sockets. [Mobile.Start] returns the first message, and
// [SGSN.Accept] an [Exchange] for the radio connection. Pass each reply to the
// other side's Handle until there is none. The air need not be trusted. The link
// between SGSN and HLR carries DK and the IMSI: protect it, with mutual TLS for
// instance.
//
// An error from Handle means that the message was refused and changed nothing.
// Send no answer, since the cause could tell subscribers apart. Nothing is
// retransmitted: after a loss, begin again with [Mobile.Start]. The last message
// has no answer, so an end may hold a session that the other lacks. Answer its
// payloads with [NoSession], and it finds out.
//
// No role has state to store. One that restarts costs a run of S-AKA-I, and an
// HLR has to enrol its subscribers again.
//
// # Identities
//
// A mobile that holds a DK names itself by a TMSI, which it uses once. Any other
// uses EMSUCU, for which the HLR tries the key of every enrolled subscriber.
// Anyone in radio range can ask for that work, many times over one connection,
// so limit the rate of calls to the HLR. For a large network, package suci hides
// an identity at a fixed cost.
//
// No field links two messages of one mobile. But a false station that withholds
// a request with a TMSI can deliver it later, and learn from the SGSN's reply
// whether that mobile has been heard since. With two such requests, it learns
// whether they came from the same mobile.
//
// # Concurrency
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package saka
