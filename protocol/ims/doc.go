// Package ims registers a subscriber with the IP Multimedia Subsystem (IMS), and
// leaves both ends with a cipher key CK and an integrity key IK. Start with the
// example, which builds each role, and then with [UE.Register]. The package is for
// studying two papers' proposals: no handset speaks it.
//
//	[UE] — [SGSN] or [PDG] — [Registrar] — [Home]
//
// The UE (user equipment) is the terminal. It reaches the IMS through a gateway:
// the SGSN (serving GPRS support node) of the general packet radio service (GPRS),
// or the PDG (packet data gateway) behind a wireless LAN (WLAN). The Registrar
// stands for the three call session control functions (P-, I- and S-CSCF), and Home
// for the home subscriber server (HSS). A card has an IMSI (international mobile
// subscriber identity). In the IMS, the subscriber has a private identity (IMPI),
// and registers a public one (IMPU).
//
// One Registrar has three ways in. Each rests on AKA, the card's authentication and
// key agreement:
//
//   - [TwoPass] is IMS AKA (TS 33.203, 6.1), after the access network's own AKA.
//     There is no IPsec here to prove that the UE has IK, and the card's response,
//     RES, can be drawn from it over the air, so the digest is AKAv2-SHA-256 (RFC 4169).
//   - [OnePassSGSN] lets the SGSN vouch for a UE that it has authenticated. It
//     follows Sun, He, Chang and Cho, "Efficient Authentication and Key Agreement
//     Procedure in IP Multimedia Subsystem for UMTS", steps P1 to P10.
//   - [OnePassWLAN] reuses package wlan's run of AKA over the Extensible
//     Authentication Protocol (EAP). It follows Sharma and Leung, "Improved IP
//     Multimedia Subsystem Authentication Mechanism for 3G-WLAN Networks". A sequence
//     number (SN) and a time stamp keep it fresh.
//
// docs/protocols.md lists the steps, and docs/security.md where the last two ways
// depart from the papers.
//
// # Messages
//
// The roles open no sockets. Each takes a [Message] and returns the next one, or
// nil; deliver it to its To. Messages carry the fields of the Session Initiation
// Protocol (SIP) and of GPRS mobility management in this package's own encoding, so
// both ends have to run it. For a SIP stack's headers, use package digest.
//
// The SGSN protects its air interface under the keys of GPRS AKA, and a gateway
// its link to the registrar under a [LinkKey]. The caller provides the tunnel to
// a PDG, and whatever carries [Cx] and [Gr], the registrar's and the SGSN's calls to
// Home. [Registrar.SetGateway], [Registrar.RemoveGateway] and the gateways' SetLinkKey
// change links under traffic.
//
// An error means that a message was refused. If it is a [*RefusalError], deliver its
// Reply and carry on. Nothing is retransmitted: if [UE.Pending] stays true for
// too long, start the procedure again. No lost or refused message keeps that
// from working. After [ErrNotAttached], start with [UE.Attach].
//
// The network's roles keep their state in memory. One that is full refuses
// newcomers, and neither evicts nor refuses those whom it serves; spare vectors for
// which there is no room are dropped.
//
// A registrar that restarts forgets its registrations and SNs, so it refuses every
// OnePassWLAN request that is stamped before its start. That stops a replay unless
// the UE's clock was ahead by more than the time from the request to the start.
//
// # Concurrency
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package ims

//go:generate go run -C ../../internal/tools ./valuemethods -dir ../../protocol/ims -secret LinkKey
