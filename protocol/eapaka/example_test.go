package eapaka_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"log"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/eapaka"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/state"
	"github.com/imsauth/imsauth/suci"
)

func check[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// The first conversation uses the USIM; the second is a fast re-authentication.
func Example() {
	ctx := context.Background()
	imsi := check(aka.ParseIMSI("001010000000001", 2))
	k, opc := milenage.Key{1}, milenage.OPc{2}

	home := check(hss.New(hss.Config{}))
	if err := home.Add(ctx, hss.Subscriber{IMSI: imsi, Keys: hss.Milenage(k, opc)}); err != nil {
		log.Fatal(err)
	}
	cfg := eapaka.ServerConfig{AuC: eapaka.FromHSS(home)}
	rand.Read(cfg.PseudonymKey[:]) // in service, made once and kept across restarts
	server := check(eapaka.NewServer(cfg))

	usim := check(aka.NewUSIM(aka.USIMConfig{Algorithm: milenage.New(k, opc)}))
	peer := check(eapaka.NewPeer(eapaka.PeerConfig{USIM: usim, IMSI: imsi}))

	for range 2 {
		p := check(peer.Start(eapaka.PeerOptions{}))
		s := check(server.Start(eapaka.ServerOptions{}))
		response := check(p.Handle(s.Request()))
		for !p.Done() {
			response = check(p.Handle(check(s.Handle(ctx, response))))
		}
		mine, theirs := check(p.Result()), check(s.Result())
		fmt.Println(theirs.Method, theirs.IMSI, "fast:", theirs.Fast, "same MSK:", mine.MSK.Equal(theirs.MSK))
	}
	// Output:
	// EAP-AKA' 001010000000001 fast: false same MSK: true
	// EAP-AKA' 001010000000001 fast: true same MSK: true
}

// subscribe returns a home network with one subscriber, and the subscriber's card.
func subscribe(imsi aka.IMSI) (eapaka.AuC, eapaka.USIM) {
	k, opc := milenage.Key{1}, milenage.OPc{2}
	home := check(hss.New(hss.Config{}))
	if err := home.Add(context.Background(), hss.Subscriber{IMSI: imsi, Keys: hss.Milenage(k, opc)}); err != nil {
		log.Fatal(err)
	}
	return eapaka.FromHSS(home), check(aka.NewUSIM(aka.USIMConfig{Algorithm: milenage.New(k, opc)}))
}

// In VoWiFi the terminal names itself to the ePDG in IKEv2, and EAP begins with
// the challenge. Both ends then use the MSK for their AUTH payloads.
func Example_voWiFi() {
	ctx := context.Background()
	imsi := check(aka.ParseIMSI("001010000000001", 2))
	auc, usim := subscribe(imsi)
	server := check(eapaka.NewServer(eapaka.ServerConfig{AuC: auc}))
	peer := check(eapaka.NewPeer(eapaka.PeerConfig{USIM: usim, IMSI: imsi, Method: eapaka.MethodAKA}))

	p := check(peer.Start(eapaka.PeerOptions{}))
	idi := p.Identity() // goes in the first IKE_AUTH request
	fmt.Println("IDi:", idi)

	s := check(server.StartWithIdentity(ctx, idi, eapaka.ServerOptions{}))
	response := check(p.Handle(s.Request()))
	for !p.Done() {
		response = check(p.Handle(check(s.Handle(ctx, response))))
	}
	mine, theirs := check(p.Result()), check(s.Result())
	fmt.Println(theirs.Method, theirs.IMSI, "same MSK:", mine.MSK.Equal(theirs.MSK))
	// Output:
	// IDi: 0001010000000001@nai.epc.mnc001.mcc001.3gppnetwork.org
	// EAP-AKA 001010000000001 same MSK: true
}

// In 5G the terminal registers under a SUCI. This server is both the UDM, which reveals
// it, and the AUSF. The serving network gets KSEAF, a key that is bound to its name.
func Example_fiveG() {
	ctx := context.Background()
	imsi := check(aka.ParseIMSI("001010000000001", 2))
	auc, usim := subscribe(imsi)
	homeKey := check(suci.GenerateKey(suci.ProfileA, 1))
	ausf := check(eapaka.NewServer(eapaka.ServerConfig{
		AuC:          auc,
		Revealer:     check(suci.NewRevealer(suci.RevealerConfig{Keys: []*suci.PrivateKey{homeKey}})),
		HomeNetworks: []aka.PLMN{imsi.PLMN()},
	}))
	serving := check(aka.NewPLMN("999", "70")).ServingNetworkName()
	peer := check(eapaka.NewPeer(eapaka.PeerConfig{USIM: usim, IMSI: imsi, NetworkName: serving, HomeKey: homeKey.Public()}))

	p := check(peer.Start(eapaka.PeerOptions{}))
	concealed := p.Identity() // a new SUCI, for the registration request

	s := check(ausf.StartWithIdentity(ctx, concealed, eapaka.ServerOptions{NetworkName: serving}))
	response := check(p.Handle(s.Request()))
	for !p.Done() {
		response = check(p.Handle(check(s.Handle(ctx, response))))
	}
	mine, theirs := check(p.Result()), check(s.Result())
	kseaf := check(theirs.EMSK.KAUSF().KSEAF(serving))
	fmt.Println(theirs.Method, theirs.IMSI, "same KSEAF:", kseaf.Equal(check(mine.EMSK.KAUSF().KSEAF(serving))))
	// Output: EAP-AKA' 001010000000001 same KSEAF: true
}

// Two servers share a store, and take turns to answer.
func Example_severalProcesses() {
	ctx := context.Background()
	imsi := check(aka.ParseIMSI("001010000000001", 2))
	auc, usim := subscribe(imsi)
	cfg := eapaka.ServerConfig{AuC: auc, Store: state.NewMemoryStore(1000, nil)} // in service, a database
	rand.Read(cfg.PseudonymKey[:])                                               // made once, and given to every process
	rand.Read(cfg.StateKey[:])
	servers := []*eapaka.Server{check(eapaka.NewServer(cfg)), check(eapaka.NewServer(cfg))}
	peer := check(eapaka.NewPeer(eapaka.PeerConfig{USIM: usim, IMSI: imsi}))

	for range 2 {
		opts := eapaka.ServerOptions{ID: rand.Text()} // travels as the RADIUS State
		p := check(peer.Start(eapaka.PeerOptions{}))
		s := check(servers[0].Start(opts))
		response := check(p.Handle(s.Request()))
		for turn := 1; !p.Done(); turn++ {
			s = check(servers[turn%2].Start(opts))
			response = check(p.Handle(check(s.Handle(ctx, response))))
		}
		mine, theirs := check(p.Result()), check(s.Result())
		fmt.Println("fast:", theirs.Fast, "same MSK:", mine.MSK.Equal(theirs.MSK))
	}
	// Output:
	// fast: false same MSK: true
	// fast: true same MSK: true
}
