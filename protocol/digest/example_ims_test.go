package digest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/state"
)

const homeDomain = "ims.example"

// A sipRequest is what matters here of a SIP REGISTER.
type sipRequest struct {
	digest.Request
	to, authorization string
}

// An scscf is the registrar.
type scscf struct {
	server *digest.Server
	home   *hss.HSS
}

// handle returns a status code and, for a 401, the values of WWW-Authenticate.
func (s scscf) handle(ctx context.Context, r sipRequest) (int, []string) {
	cred, err := digest.FindCredentials(homeDomain, r.authorization)
	if errors.Is(err, digest.ErrNoCredentials) {
		cred = digest.Credentials{Username: strings.TrimPrefix(r.to, "sip:")}
	} else if err != nil {
		return 400, nil
	}
	session, err := s.server.Authenticate(ctx, cred, r.Request)
	if asked, ok := errors.AsType[*digest.ChallengeError](err); ok {
		var challenges []string
		for _, c := range asked.Challenges() {
			header, err := c.HeaderWithKeys() // for the P-CSCF alone
			if err != nil {
				return 500, nil
			}
			challenges = append(challenges, header)
		}
		return 401, challenges
	}
	if err == nil { // Digest has proved the IMPI, and not the address in To
		err = s.home.CheckIMPU(ctx, session.Username, r.to)
	}
	if err != nil {
		return statusFor(err), nil
	}
	fmt.Println("S-CSCF: registered", r.to)
	return 200, nil
}

// statusFor tells the terminal's faults from the server's.
func statusFor(err error) int {
	switch {
	case errors.Is(err, digest.ErrMalformed), errors.Is(err, digest.ErrUnsupported):
		return 400
	case errors.Is(err, digest.ErrMAC), errors.Is(err, digest.ErrMismatch), errors.Is(err, aka.ErrMAC),
		errors.Is(err, hss.ErrUnknownSubscriber), errors.Is(err, hss.ErrIdentity):
		return 403
	case errors.Is(err, state.ErrFull):
		return 503
	}
	return 500
}

// A pcscf is the terminal's first hop.
type pcscf struct {
	next         scscf
	associations map[association]aka.IK // a real one lets them expire
}

// An association is IPsec with a terminal, under the keys of one challenge.
type association struct{ username, nonce string }

// handle is given the IK under which the request came, if it came over IPsec. Where a
// request has several Authorization values, it has to mark each.
func (p *pcscf) handle(ctx context.Context, r sipRequest, under *aka.IK) (int, []string) {
	cred, err := digest.ParseCredentials(r.authorization)
	if err != nil {
		return 400, nil
	}
	how := digest.Unprotected
	if ik, ok := p.associations[association{cred.Username, cred.Nonce}]; ok && under != nil && under.Equal(ik) {
		how = digest.Protected
	}
	if r.authorization, err = digest.SetProtection(r.authorization, how); err != nil {
		return 400, nil
	}
	r.URI = "sip:scscf.ims.example:6060" // as an I-CSCF on the way does
	status, challenges := p.next.handle(ctx, r)
	if offers, err := digest.ParseChallenges(challenges...); err == nil && offers[0].IK != nil {
		p.associations[association{cred.Username, offers[0].Nonce}] = *offers[0].IK
	}
	for i := range challenges {
		if challenges[i], err = digest.StripKeys(challenges[i]); err != nil {
			return 500, nil
		}
	}
	return status, challenges
}

// A terminal registers with an S-CSCF through a P-CSCF, which gets the keys for IPsec.
func Example_ims() {
	ctx := context.Background()
	keys := hss.Milenage(milenage.Key{1}, milenage.OPc{2}) // real ones are random
	home := must(hss.New(hss.Config{}))
	if err := home.Add(ctx, hss.Subscriber{IMPI: "alice@ims.example", IMPUs: []string{"sip:alice@ims.example"}, Keys: keys}); err != nil {
		log.Fatal(err)
	}
	server := must(digest.NewServer(digest.ServerConfig{
		Realm: homeDomain, AuC: home, RequireProtection: true,
		AcceptURI: func(uri string, _ digest.Request) bool { return uri == "sip:"+homeDomain },
	}))
	proxy := &pcscf{next: scscf{server, home}, associations: map[association]aka.IK{}}

	card := must(aka.NewUSIM(aka.USIMConfig{Algorithm: keys.Algorithm()}))
	terminal := must(digest.NewClient(digest.ClientConfig{Username: "alice@ims.example", USIM: card}))

	// begin sends the first REGISTER, and returns the second with the terminal's IK.
	begin := func(to string) (sipRequest, *aka.IK) {
		r := sipRequest{Request: digest.Request{Method: "REGISTER", URI: "sip:" + homeDomain}, to: to}
		r.authorization = must(terminal.Identify(homeDomain, r.URI))
		status, challenges := proxy.handle(ctx, r, nil)
		fmt.Println(status, "with keys:", must(digest.ParseChallenges(challenges...))[0].IK != nil)

		authorization, session, err := terminal.Answer(r.Request, challenges...)
		if err != nil || session == nil { // without a session, send the answer and expect another 401
			log.Fatal("no session: ", err)
		}
		r.authorization = authorization
		return r, &session.IK
	}

	answer, ik := begin("sip:alice@ims.example")
	status, _ := proxy.handle(ctx, answer, nil)
	fmt.Println(status, "outside IPsec")
	status, _ = proxy.handle(ctx, answer, &aka.IK{3})
	fmt.Println(status, "inside someone else's")
	status, _ = proxy.handle(ctx, answer, ik)
	fmt.Println(status)

	answer, ik = begin("sip:bob@ims.example")
	status, _ = proxy.handle(ctx, answer, ik)
	fmt.Println(status, "for another's address")
	// Output:
	// 401 with keys: false
	// 403 outside IPsec
	// 403 inside someone else's
	// S-CSCF: registered sip:alice@ims.example
	// 200
	// 401 with keys: false
	// 403 for another's address
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
