// Package wlan authenticates a subscriber in a wireless LAN (WLAN) once, and then
// lets it move between access points without the home network. Start with the example,
// which builds each role, and then with [UE.Handover].
//
// It follows Sharma and Leung, "Improved IP Multimedia Subsystem Authentication
// Mechanism for 3G-WLAN Networks", with the holes closed that docs/security.md
// lists. It is not a standard: both ends have to run this package.
//
//	[UE] — [AP] — [WAAA] — [HAAA]
//
// The UE (user equipment) is the terminal, and an AP an access point. The WAAA is
// the authentication, authorization and accounting server of a WLAN domain, and the
// HAAA that of the subscriber's home network.
//
// [UE.Authenticate] runs EAP-AKA, the card's authentication and key agreement over
// the Extensible Authentication Protocol, with the HAAA, which then gives the WAAA
// keys for its domain alone. With those, [UE.Reauthenticate] and [UE.Handover] need
// only the WAAA. They fall back to a full run after the permitted count, after the
// keys' lifetime, or in another domain.
//
// An access point learns its own [AccessKey] and nothing else: a local
// re-authentication key (LRK) or a local handover key (LHK), made unique by the WLAN
// counter (WC). [UE.Handshake] turns it into the transient session key (TSK) for
// traffic. The IP Multimedia Subsystem (IMS) gets only an [IMSGrant].
//
// # Messages
//
// The roles open no sockets. Each Handle method takes a [Message] and returns
// the next one, or nil; deliver it to its To. The network need not be trusted:
// between AP, WAAA and HAAA, messages are sealed under a [LinkKey]. The servers'
// Set and Remove methods change keys and neighbours under traffic.
//
// An error from Handle means that the message was refused or, if it is
// [ErrRejected], that the run has failed. Nothing is retransmitted: if
// [UE.Pending] stays true for too long, start the procedure again, or call
// [UE.Reauthenticate] if the current access point is out of reach. No lost or
// refused message keeps that from working.
//
// # Concurrency
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package wlan

//go:generate go run -C ../../internal/tools ./valuemethods -dir ../../protocol/wlan -secret AccessKey,LinkKey
