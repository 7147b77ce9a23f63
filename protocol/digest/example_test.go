package digest_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/hss"
)

// A terminal authenticates to a server, and only header values pass between them. With no
// IPsec, the server offers AKAv2 alone, and the headers should travel over TLS. The IMS
// example has a whole registrar.
func Example() {
	ctx := context.Background()
	keys := hss.Milenage(milenage.Key{1}, milenage.OPc{2})
	home, _ := hss.New(hss.Config{})
	_ = home.Add(ctx, hss.Subscriber{IMPI: "alice@ims.example", Keys: keys})
	server, _ := digest.NewServer(digest.ServerConfig{Realm: "ims.example", AuC: home, Algorithm: digest.AKAv2SHA256})

	card, _ := aka.NewUSIM(aka.USIMConfig{Algorithm: keys.Algorithm()})
	client, _ := digest.NewClient(digest.ClientConfig{Username: "alice@ims.example", USIM: card})

	req := digest.Request{Method: "REGISTER", URI: "sip:ims.example"}
	authorization, _ := client.Identify("ims.example", req.URI)
	for {
		cred, err := digest.ParseCredentials(authorization)
		if err != nil {
			log.Fatal("400: ", err)
		}
		session, err := server.Authenticate(ctx, cred, req)
		if challenge, ok := errors.AsType[*digest.ChallengeError](err); ok {
			fmt.Println("401")
			if authorization, _, err = client.Answer(req, challenge.Header); err != nil {
				log.Fatal(err)
			}
			continue
		}
		if err != nil {
			log.Fatal("refused: ", err)
		}
		fmt.Println("200", session.Username)
		return
	}
	// Output:
	// 401
	// 200 alice@ims.example
}
