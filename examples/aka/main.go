// Aka authenticates a subscriber by Authentication and Key Agreement (AKA), refuses a
// replay, recovers from a lost counter, and derives the keys of AKA over the Extensible
// Authentication Protocol (EAP), down to those of an access point.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/kdf"
	"github.com/imsauth/imsauth/milenage"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// A network holds what an HSS keeps for one subscriber.
type network struct {
	alg     aka.Algorithm
	counter aka.Counter
}

// authenticate challenges usim once.
func (n *network) authenticate(usim *aka.USIM) (aka.Vector, aka.Response, error) {
	v, next, err := n.counter.Vector(n.alg, aka.AMF{})
	if err != nil {
		return v, aka.Response{}, err
	}
	n.counter = next // store before sending
	resp, err := usim.Authenticate(v.RAND, v.AUTN)
	if err == nil && !v.XRES.Equal(resp.RES.Bytes()) {
		err = errors.New("wrong RES")
	}
	return v, resp, err
}

func run(w io.Writer) error {
	// The keys are those of test set 1 in TS 35.207.
	k, errK := milenage.ParseKey("465b5ce8 b199b49f aa5f0a2e e238a6bc")
	op, errOP := milenage.ParseOP("cdc202d5 123e20f6 2b6d676a c72cb318")
	imsi, errIMSI := aka.ParseIMSI("001010000000001", 2)
	if err := errors.Join(errK, errOP, errIMSI); err != nil {
		return err
	}
	alg := milenage.New(k, op.OPc(k))
	home := network{alg: alg}
	usim, err := aka.NewUSIM(aka.USIMConfig{Algorithm: alg})
	if err != nil {
		return err
	}

	v, _, err := home.authenticate(usim)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "challenge accepted at SQN", usim.SQN())

	if _, err = usim.Authenticate(v.RAND, v.AUTN); !errors.Is(err, aka.ErrSync) {
		return errors.New("the replay was not refused")
	}
	fmt.Fprintln(w, "replay refused:", err)

	home.counter = aka.Counter{}
	v, _, err = home.authenticate(usim)
	stale, ok := errors.AsType[*aka.SyncError](err)
	if !ok {
		return errors.New("the lost counter was not noticed")
	}
	fmt.Fprintln(w, "the network lost its counter, so the USIM sends AUTS")
	if home.counter, err = home.counter.Resync(alg, v.RAND, stale.AUTS); err != nil {
		return err
	}
	v, resp, err := home.authenticate(usim)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "resynchronised, and challenge accepted at SQN", usim.SQN())

	session := kdf.MethodAKA.SessionID(v.RAND, v.AUTN)
	hn := kdf.HN(aka.GenerateRAND())
	atNetwork, errNetwork := accessPointKey(imsi, v.CK, v.IK, session, hn)
	atTerminal, errTerminal := accessPointKey(imsi, resp.CK, resp.IK, session, hn)
	if err := errors.Join(errNetwork, errTerminal); err != nil {
		return err
	}
	fmt.Fprintf(w, "EMSK → HOK → DHK → LHK = %v, the same on both sides: %t\n", atNetwork, atNetwork.Equal(atTerminal))
	return nil
}

// accessPointKey follows the EAP-AKA chain from CK and IK.
func accessPointKey(imsi aka.IMSI, ck aka.CK, ik aka.IK, session kdf.SessionID, hn kdf.HN) (kdf.LHK, error) {
	ue := kdf.MACAddress{0x02, 0, 0, 0, 0, 0x01}
	hok, err := kdf.EAPAKA(imsi.EAPAKAIdentity(), ck, ik).EMSK.HOK(session, "haaa.example.org", ue)
	if err != nil {
		return kdf.LHK{}, err
	}
	dhk, err := hok.DHK(hn, "waaa.example.net", ue)
	if err != nil {
		return kdf.LHK{}, err
	}
	return dhk.LHK(0, "ap-2", ue)
}
