// Package eapaka authenticates a subscriber's SIM card over the Extensible
// Authentication Protocol (EAP), as Wi-Fi, voice over Wi-Fi (VoWiFi) and 5G do.
// It is the peer and the server of EAP-AKA (RFC 4187) and EAP-AKA' (RFC 9048),
// with pseudonyms, fast re-authentication, resynchronisation and protected
// result indications.
//
// Start with [NewServer] in the network, or [NewPeer] in the terminal. A [Peer]
// and a [Server] hold what outlives a conversation. Their Start methods return a
// session, which takes and returns whole EAP packets; carrying them, in RADIUS
// or IKEv2 say, is left to the caller. Both ends get the same [Result].
//
//   - On a wireless LAN the identity travels in EAP: see the package's example.
//   - In VoWiFi and 5G it is known beforehand: see [Server.StartWithIdentity].
//   - To let any of several processes answer a packet, see [ServerConfig.Store].
//
// # Errors
//
// A session's Handle method returns an error only for a packet that it
// discards, and is then as it was before. A failed authentication still has
// packets to send, so Handle returns those as usual, and Result gives the cause.
//
// # Retransmission
//
// Sessions keep no timers. If no response comes, send [ServerSession.Request]
// again. Either side answers a repeat of the last packet with its last reply.
// If a side has lost its session, start again at both.
//
// # Concurrency
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
//
// # Abbreviations
//
//	AKA    authentication and key agreement, between a USIM and its home network
//	AuC    authentication centre, the part of an HSS that makes challenges
//	AUSF   authentication server function, the EAP server of 5G
//	ePDG   evolved packet data gateway, where a VoWiFi tunnel ends
//	HSS    home subscriber server
//	IKEv2  Internet Key Exchange, which sets up a VoWiFi tunnel
//	IMSI   international mobile subscriber identity
//	MSK    master session key, for the link; the extended one (EMSK) stays at home
//	NAI    network access identifier: user@realm
//	RADIUS remote authentication dial-in user service, which carries EAP from an access point
//	SUCI   subscription concealed identifier: a SUPI encrypted to the home network
//	SUPI   subscription permanent identifier, in 5G; here an IMSI
//	USIM   universal subscriber identity module, the application on a SIM card
package eapaka

//go:generate go run -C ../../internal/tools ./valuemethods -dir ../../protocol/eapaka -secret PseudonymKey,StateKey
