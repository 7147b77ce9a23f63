// Suci turns a subscriber's identity into a subscription concealed identifier (SUCI)
// under each scheme, and reveals it in the home network.
package main

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/suci"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer) error {
	imsi, err := aka.ParseIMSI("001010123456789", 2)
	if err != nil {
		return err
	}
	supi := suci.FromIMSI(imsi)

	// The home network has a key for each profile. A USIM holds one public half.
	keyA, err := suci.GenerateKey(suci.ProfileA, 1)
	if err != nil {
		return err
	}
	keyB, err := suci.GenerateKey(suci.ProfileB, 2)
	if err != nil {
		return err
	}
	keys := []*suci.PrivateKey{keyA, keyB}
	home, err := suci.NewRevealer(suci.RevealerConfig{Keys: keys, RefuseNull: true})
	if err != nil {
		return err
	}

	for _, key := range keys {
		sent, err := key.Public().Conceal(supi, "678")
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%v\n  string:   %v\n  NAI:      %s\n  NAS:      %x\n", sent.Scheme(), sent, sent.NAI(), sent.NAS())

		received, err := suci.ParseNAS(sent.NAS())
		if err != nil {
			return err
		}
		revealed, err := home.Reveal(received)
		if err != nil {
			return err
		}
		fmt.Fprintln(w, "  revealed:", revealed)
	}

	null, err := suci.Unconcealed(supi, "678")
	if err != nil {
		return err
	}
	_, err = home.Reveal(null)
	fmt.Fprintf(w, "%v\n  string:   %v\n  refused:  %v\n", null.Scheme(), null, err)
	return nil
}
