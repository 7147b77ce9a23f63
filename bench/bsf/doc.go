// Package bsf holds the load benchmark of the bootstrapping server function (BSF) of
// package ibcgba. Start with:
//
//	go test -bench . -benchtime 3x ./bench/bsf
//
// A UE (user equipment) is a terminal, a NAF (network application function) a service,
// and the HSS the home subscriber server. A B-TID (bootstrapping transaction
// identifier) names one bootstrap. Messages are numbered as in docs/protocols.md.
//
// Real UEs and a real NAF run in the same process, but their requests are held
// until every subscriber has one ready, and then reach the BSF all at once. So
// the BSF sees the worst case, and while it works nothing else does: the
// process's processor time is then the BSF's own. The requests go straight to
// its handlers, so sockets, TLS records and HTTP parsing are not counted. The
// +tcp cases send messages 3 and 7 over loopback instead, and charge the BSF
// with both ends of each connection.
//
// A bootstrap is messages 3 to 8. The metrics are:
//
//	bootstraps/s    honest subscribers over the time that the BSF took for them
//	p50-ms, p99-ms  how long a subscriber waited for the BSF in a bootstrap
//	bsf-µs          the BSF's processor time for a bootstrap: msg3-µs + msg7-µs
//	bsf/single      bsf-µs over that of verify=single in the same run
//	msg10-µs        the same for one NAF's query: its certificate, and Sig2
//	hss-µs          issuing and sealing a credential
//	ue+naf-µs       everything else, up to the first served request
//
// The case verify=skipped checks no signature. It shows the cost that batching
// cannot touch, which is mostly that of encrypting the B-TID. With -short, only
// 1,000 subscribers are run.
package bsf
