package linux

import (
	"net/netip"

	"golang.org/x/sys/unix"
)

// ifaProto is IFA_PROTO. Since Linux 5.18 it records who added an address;
// older kernels ignore it.
const ifaProto = 11

type address struct {
	prefix netip.Prefix
	usable bool // has passed duplicate address detection
	marked bool // added by yospf, in this run or an earlier one
}

// readAddresses lists addresses by link, in the kernel's order: primary first.
func readAddresses(k kernel) (map[int][]address, error) {
	byLink := map[int][]address{}
	err := k.dump(unix.RTM_GETADDR, func(body []byte) {
		if len(body) < unix.SizeofIfAddrmsg || body[0] != unix.AF_INET && body[0] != unix.AF_INET6 {
			return
		}
		attributes := body[unix.SizeofIfAddrmsg:]
		far, ok := netip.AddrFromSlice(attribute(attributes, unix.IFA_ADDRESS))
		if !ok {
			return
		}
		prefix := netip.PrefixFrom(far, int(body[1]))
		// With a peer address, the length describes the peer's side.
		if local, ok := netip.AddrFromSlice(attribute(attributes, unix.IFA_LOCAL)); ok && prefix.Contains(local) {
			prefix = netip.PrefixFrom(local, prefix.Bits())
		} else if ok {
			prefix = netip.PrefixFrom(local, local.BitLen())
		}
		mark := attribute(attributes, ifaProto)
		link := int(native.Uint32(body[4:]))
		byLink[link] = append(byLink[link], address{
			prefix: prefix,
			usable: body[2]&(unix.IFA_F_TENTATIVE|unix.IFA_F_DADFAILED) == 0,
			marked: len(mark) == 1 && mark[0] == Protocol,
		})
	})
	return byLink, err
}

// changeAddress sends RTM_NEWADDR or RTM_DELADDR.
func changeAddress(k kernel, kind uint16, link int, p netip.Prefix) (err error) {
	var b batch
	flags := uint16(0)
	if kind == unix.RTM_NEWADDR {
		flags = unix.NLM_F_CREATE | unix.NLM_F_EXCL
	}
	b.begin(kind, flags, familyOf(p.Addr()), uint8(p.Bits()), 0, unix.RT_SCOPE_UNIVERSE)
	b.word(uint32(link))
	b.attribute(unix.IFA_LOCAL, p.Addr().AsSlice()...)
	b.attribute(unix.IFA_ADDRESS, p.Addr().AsSlice()...)
	b.attribute(ifaProto, Protocol)
	b.end()
	if sendErr := k.execute(&b, func(_ int, refusal error) { err = refusal }); sendErr != nil {
		return sendErr
	}
	return err
}
