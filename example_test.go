package imsauth_test

import (
	"fmt"
	"log"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/kdf"
	"github.com/imsauth/imsauth/milenage"
)

// A UDM makes a 5G vector, and the terminal derives the same RES*.
func Example() {
	keys := milenage.New(milenage.Key{1}, milenage.OPc{2})
	const network = "5G:mnc001.mcc001.3gppnetwork.org"

	var counter aka.Counter // a UDM stores the new one before it sends the vector
	plain, counter, err := counter.Vector(keys, aka.AMF{}.WithSeparation(true))
	if err != nil {
		log.Fatal(err)
	}
	vector, err := kdf.NewVector5G(plain, network)
	if err != nil {
		log.Fatal(err)
	}

	card, err := aka.NewUSIM(aka.USIMConfig{Algorithm: keys})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := card.Authenticate(vector.RAND, vector.AUTN)
	if err != nil {
		log.Fatal(err)
	}
	resStar, err := kdf.DeriveRESStar(answer.CK, answer.IK, network, vector.RAND, answer.RES)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("authenticated:", vector.XRESStar.Equal(resStar), "at SQN", counter.SQN())
	// Output: authenticated: true at SQN 000000000021
}
