//! The datagrams. No request is shorter than [`MIN_REQUEST`] and no answer longer, so nothing is amplified.

use bytes::{Buf, BufMut};

pub const MIN_REQUEST: usize = 64;
/// With UDP's 8 bytes this equals a TCP header with timestamps, so both carry the same payload.
pub const DATA_HEADER: usize = 24;
/// The largest UDP payload that is tried.
pub const MAX_DATAGRAM: usize = 9216;

/// Two letters and the version.
const MAGIC: [u8; 3] = *b"BC\x01";
const NUMBER_BYTES: usize = 6;

pub type Cookie = [u8; 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Chosen at random for each transfer.
    pub id: u64,
    pub message: Message,
    /// The UDP payload. What the message leaves of it is data or padding.
    pub size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// Asks for a cookie, and shows whether its own size fits the path.
    Hello {
        round: u16,
    },
    /// `size` is that of the Hello.
    Challenge {
        round: u16,
        size: u16,
        cookie: Cookie,
    },
    Start {
        seconds: u16,
        cookie: Cookie,
    },
    Accept,
    Refuse(Refusal),
    Data {
        transmission: u64,
        segment: u64,
    },
    Ack(Ack),
    Finish,
    Totals(Totals),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Busy,
    TooLong {
        most_seconds: u16,
    },
    /// The transfer is over at the responder.
    Stopped,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ack {
    /// The one that has just arrived.
    pub transmission: u64,
    /// The highest transmission that has arrived.
    pub highest: u64,
    /// Bit N is set if transmission `highest` - N has arrived. It makes up for lost ACKs.
    pub map: u64,
    /// The first segment that is missing.
    pub cumulative: u64,
    /// ACKs are numbered from zero.
    pub serial: u64,
    /// The receiver's clock.
    pub micros: u64,
}

/// What the receiver saw of a whole transfer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Different transmissions. Each got one ACK.
    pub arrived: u64,
    /// Further copies of one transmission.
    pub duplicated: u64,
    /// Transmissions that came after a later one.
    pub reordered: u64,
    /// Transmissions of a segment that was there already.
    pub needless: u64,
    /// Datagrams that the receiver's socket dropped.
    pub dropped: Option<u32>,
    /// Thousandths of the time in which the receiver ran or waited for a processor.
    pub busy: Option<u32>,
}

impl Message {
    fn kind(&self) -> u8 {
        match self {
            Message::Hello { .. } => 1,
            Message::Challenge { .. } => 2,
            Message::Start { .. } => 3,
            Message::Accept => 4,
            Message::Refuse(_) => 5,
            Message::Data { .. } => 6,
            Message::Ack(_) => 7,
            Message::Finish => 8,
            Message::Totals(_) => 9,
        }
    }

    fn is_request(&self) -> bool {
        matches!(self, Message::Hello { .. } | Message::Start { .. } | Message::Data { .. } | Message::Finish)
    }

    fn write(&self, out: &mut &mut [u8]) {
        match *self {
            Message::Hello { round } => out.put_u16(round),
            Message::Challenge { round, size, cookie } => {
                out.put_u16(round);
                out.put_u16(size);
                out.put_slice(&cookie);
            }
            Message::Start { seconds, cookie } => {
                out.put_u16(seconds);
                out.put_slice(&cookie);
            }
            Message::Accept | Message::Finish => {}
            Message::Refuse(Refusal::Busy) => out.put_u8(1),
            Message::Refuse(Refusal::TooLong { most_seconds }) => {
                out.put_u8(2);
                out.put_u16(most_seconds);
            }
            Message::Refuse(Refusal::Stopped) => out.put_u8(3),
            Message::Data { transmission, segment } => put_numbers(out, &[transmission, segment]),
            Message::Ack(Ack { transmission, highest, map, cumulative, serial, micros }) => {
                put_numbers(out, &[transmission, highest, cumulative, serial, micros]);
                out.put_u64(map);
            }
            Message::Totals(Totals { arrived, duplicated, reordered, needless, dropped, busy }) => {
                put_numbers(out, &[arrived, duplicated, reordered, needless]);
                for it in [dropped, busy] {
                    out.put_u32(it.unwrap_or(u32::MAX));
                }
            }
        }
    }

    fn read(kind: u8, body: &mut &[u8]) -> Option<Message> {
        Some(match kind {
            1 => Message::Hello { round: short(body)? },
            2 => Message::Challenge { round: short(body)?, size: short(body)?, cookie: array(body)? },
            3 => Message::Start { seconds: short(body)?, cookie: array(body)? },
            4 => Message::Accept,
            5 => Message::Refuse(match array(body)? {
                [1] => Refusal::Busy,
                [2] => Refusal::TooLong { most_seconds: short(body)? },
                _ => Refusal::Stopped,
            }),
            6 => Message::Data { transmission: number(body)?, segment: number(body)? },
            7 => Message::Ack(Ack {
                transmission: number(body)?,
                highest: number(body)?,
                cumulative: number(body)?,
                serial: number(body)?,
                micros: number(body)?,
                map: u64::from_be_bytes(array(body)?),
            }),
            8 => Message::Finish,
            9 => Message::Totals(Totals {
                arrived: number(body)?,
                duplicated: number(body)?,
                reordered: number(body)?,
                needless: number(body)?,
                dropped: Some(u32::from_be_bytes(array(body)?)).filter(|it| *it != u32::MAX),
                busy: Some(u32::from_be_bytes(array(body)?)).filter(|it| *it != u32::MAX),
            }),
            _ => return None,
        })
    }
}

impl Packet {
    /// As short as it may be.
    pub fn new(id: u64, message: Message) -> Packet {
        let mut packet = Packet { id, message, size: MIN_REQUEST };
        if !message.is_request() {
            packet.size = packet.write_fields(&mut [0; MIN_REQUEST]);
        }
        packet
    }

    /// Writes over the start of `buffer`. What follows there becomes the data or padding.
    pub fn encode<'a>(&self, buffer: &'a mut [u8; MAX_DATAGRAM]) -> &'a [u8] {
        self.write_fields(buffer);
        &buffer[..self.size.min(MAX_DATAGRAM)]
    }

    fn write_fields(&self, mut out: &mut [u8]) -> usize {
        let room = out.len();
        out.put_slice(&MAGIC);
        out.put_u8(self.message.kind());
        out.put_u64(self.id);
        self.message.write(&mut out);
        room - out.len()
    }

    pub fn decode(bytes: &[u8]) -> Option<Packet> {
        let body = &mut bytes.strip_prefix(&MAGIC)?;
        let [kind] = array(body)?;
        let id = u64::from_be_bytes(array(body)?);
        let message = Message::read(kind, body)?;
        let size = bytes.len();
        let least = if message.is_request() { MIN_REQUEST } else { 0 };
        (least..=MAX_DATAGRAM).contains(&size).then_some(Packet { id, message, size })
    }
}

fn put_numbers(out: &mut &mut [u8], numbers: &[u64]) {
    for number in numbers.iter() {
        out.put_uint(*number, NUMBER_BYTES);
    }
}

fn number(body: &mut &[u8]) -> Option<u64> {
    body.try_get_uint(NUMBER_BYTES).ok()
}

fn short(body: &mut &[u8]) -> Option<u16> {
    body.try_get_u16().ok()
}

fn array<const N: usize>(body: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = body.split_first_chunk()?;
    *body = rest;
    Some(*first)
}
