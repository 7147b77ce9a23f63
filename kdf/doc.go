// Package kdf holds the key derivation functions (KDF) that follow a run of
// Authentication and Key Agreement (AKA), whose cipher key CK and integrity key IK
// come from package aka. A network starts with [NewVector5G], [NewVectorEPS],
// [EAPAKAPrime] or [DeriveKsNAF].
//
//   - GBA, generic bootstrapping for applications: CK, IK → [KsNAF], [KsIntNAF]
//   - EPS, the evolved packet system of LTE: CK, IK → [KASME] → [KeNB], [NH] → [AlgorithmKey]
//   - 5G: CK, IK → [RESStar], [KAUSF] → [KSEAF] → [KAMF] → [KgNB], [NH5G], [KN3IWF], [KTNGF]
//   - Steering of roaming (SoR) and UE parameters update (UPU), from a 5G home network to the user
//     equipment (UE): [KAUSF] → [SoRMAC], [UPUMAC]
//   - AKMA, authentication and key management for applications in 5G: [KAUSF] → [ATID], [KAKMA] → [KAF]
//   - EAP, the extensible authentication protocol: CK, IK → [EAPAKA] or [EAPAKAPrime] → [MSK], [EMSK] → [RootKey]
//   - Handover in a wireless LAN: [EMSK] → [HOK] → [DHK] → [LHK], and [MSK] → [DRK] → [LRK]; [MSK], [LHK] or [LRK] → [TSK]
//   - One-pass registration in the IP multimedia subsystem: [EMSK] → [IMSKeys]
//
// Most keys are named for the node that holds them. In 5G the unified data
// management (UDM) makes vectors, the authentication server function (AUSF) checks
// answers, and the visited network has the security anchor function (SEAF) and the
// access and mobility management function (AMF). In EPS, the home subscriber server
// (HSS) makes vectors for the mobility management entity (MME).
//
// A function makes the root of each hierarchy, and each key has a method for its
// children, so a key cannot be derived from the wrong parent. [Derive] is the
// generic 3GPP function, for anything else.
//
// A subscription permanent identifier (SUPI) may have the form of the service
// interfaces, "imsi-001010000000001" or "nai-user@realm", which is what the String
// method of suci.SUPI returns. It may also be bare: the digits of the international
// mobile subscriber identity (IMSI), or user@realm. Both give the same keys. If the
// user name itself starts with "nai-", "gci-" or "gli-", use the first form.
//
// Keys print as "[redacted]" in fmt, slog and JSON, and their bytes are k[:].
// Package fmt ignores the methods of unexported fields, so do not print a struct
// that keeps a key in one.
//
// Text is used byte for byte. TS 33.220 wants UTF-8 in normalisation form KC,
// which ASCII always is. Everything here is safe for concurrent use.
package kdf

//go:generate go run -C ../internal/tools ./valuemethods -dir ../../kdf -public HRESStar,ATID,NonceS,SessionID,KeyName,HN,MACAddress -secret KsNAF,KsIntNAF,KASME,KeNB,NH,AlgorithmKey,RESStar,KAUSF,KSEAF,KAMF,KgNB,KN3IWF,KTNGF,KTIPSec,KTNAP,NH5G,MK,KEncr,KAut,KAutPrime,KRe,MSK,EMSK,CKPrime,IKPrime,HOK,DHK,LHK,DRK,LRK,KWAAAUE,IMSMACKey,KCK,KEK,TK,SoRMAC,UPUMAC,KAKMA,KAF -slices RootKey,DSRK -parse HRESStar,ATID,SoRMAC,UPUMAC,KAKMA,KAF,NonceS,SessionID,KeyName,HN,MACAddress,RESStar,KASME,KAUSF,KSEAF,KAMF,CKPrime,IKPrime,MSK,EMSK
//go:generate go run -C ../internal/tools ./hmacasm -pkg kdf -out ../../kdf/hmac_amd64.s
