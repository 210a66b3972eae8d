//! The kernel's constants that `libc` lacks.

pub const AF_INET: u8 = libc::AF_INET as u8;
pub const AF_INET6: u8 = libc::AF_INET6 as u8;
pub const AF_MPLS: u8 = 28;

pub const RTM_NEWNEXTHOP: u16 = 104;
pub const RTM_DELNEXTHOP: u16 = 105;
pub const RTM_GETNEXTHOP: u16 = 106;

pub const RTAX_MTU: u16 = 2;
pub const RTA_VIA: u16 = 18;
pub const RTA_NEWDST: u16 = 19;
pub const RTA_ENCAP_TYPE: u16 = 21;
pub const RTA_ENCAP: u16 = 22;
pub const RTA_NH_ID: u16 = 30;

pub const RTNH_F_DEAD: u8 = 1;
pub const RTNH_F_ONLINK: u8 = 4;

pub const NHA_ID: u16 = 1;
pub const NHA_GROUP: u16 = 2;
pub const NHA_BLACKHOLE: u16 = 4;
pub const NHA_OIF: u16 = 5;
pub const NHA_GATEWAY: u16 = 6;
pub const NHA_ENCAP: u16 = 8;

pub const IFLA_STATS_AF_SPEC: u16 = 5;
pub const MPLS_STATS_LINK: u16 = 1;
pub const IFLA_IPTUN_PROTO: u16 = 9;
pub const RTM_F_LOOKUP_TABLE: u32 = 0x1000;
pub const RTM_F_FIB_MATCH: u32 = 0x2000;

pub const LWTUNNEL_ENCAP_MPLS: u16 = 1;
pub const MPLS_IPTUNNEL_DST: u16 = 1;
pub const RTEXT_FILTER_SKIP_STATS: u32 = 8;
pub const NLMSGERR_ATTR_MSG: u16 = 1;
