// Package spur implements the IMS registration of Abdelkader and Boudriga,
// "SPUR: a Secured Protocol for UMTS Registration". The private identity is
// encrypted to the HSS, the mobile authenticates both CSCFs by short-lived
// certificates, and CK and IK never leave the home network.
//
// IMS is the IP Multimedia Subsystem. A subscriber has a private identity there
// (IMPI), and public ones (IMPUs). Its card, the USIM, answers a challenge by
// Authentication and Key Agreement (AKA), which yields a cipher key and an
// integrity key (CK and IK). The network has proxy, interrogating and serving call
// session control functions (P-, I- and S-CSCF), and a home subscriber server
// (HSS). That certifies the P-CSCF in Cert_HP, and the S-CSCF in Cert_HS. No
// handset speaks SPUR: it is a paper's proposal for 3G, the Universal Mobile
// Telecommunications System (UMTS).
//
// Start with the example, which wires a whole network and calls [Mobile.Register].
//
// There are five roles: [Mobile], [PCSCF], [ICSCF], [SCSCF] and [HSS]. Each takes
// a message and returns a [Result] that says what to send, and to whom. None
// opens a connection. Nodes talk over mutual TLS, and pass the sender that
// [pki.Verifier.TLSPeer] names with each message. The messages are this package's
// own, not those of the Session Initiation Protocol. docs/protocols.md numbers them.
//
// A registration sets up two security associations: one from the mobile to the
// P-CSCF, and inside it one to the S-CSCF. Lifetimes are strictly ordered:
//
//	registration < association < Cert_HS < Cert_HP < revocation list
//
// (The P-CSCF's association is bounded by Cert_HP alone.) So re-registration
// renews the keys and extends a registration only as far as the certificates
// reach; after that the mobile registers afresh.
//
// Each hop must deliver in order. A lost message may be sent again as it is, but
// not after a later one; if a procedure stalls, call [Mobile.Register]. A refused
// message changes no state. A duplicate is refused, if not by a node that only
// relays it then by the next, except that the HSS takes again the S-CSCF's report
// of a registration (M15), and a request for further vectors.
//
// One mobile may begin 16 registrations in two minutes. Beyond that each node
// returns [ErrFull] to it alone.
//
// Trust, certificates and keys can be replaced under traffic, with no registration
// lost: see [pki.Verifier.SetTrust], [pki.Credential], [HSS.SetKey] and
// [HSS.SetDecryptionKeys]. Each message is judged by the present trust, so a
// revoked mobile or sender is refused at its next one.
//
// The IMPU and the mobile's certificate travel in clear. They do not reveal the
// IMPI, but they link one mobile's registrations.
//
// All roles are safe for concurrent use, and print no secret. The CSCFs keep
// their associations in memory only. After a restart they refuse a mobile's next
// message, with a [RefusalError] whose signed reply tells it to register again.
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package spur
