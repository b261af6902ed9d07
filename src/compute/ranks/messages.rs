//! Values between ranks. All run one binary, so nothing needs a version.

use std::io::Write;
use std::time::{Duration, Instant};

use bincode::config::{Configuration, Fixint, LittleEndian, legacy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::stream::{Receiver, Sender};
use super::transport::{exchange, has_arrived};

const FORMAT: Configuration<LittleEndian, Fixint> = legacy();
const SOUND: &str = "ranks read what they have written";
/// A rank that has waited this long for the first to speak looks only once a nap, and leaves its core to others.
const PATIENCE: Duration = Duration::from_millis(2);
const NAP: Duration = Duration::from_micros(100);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ranks {
    pub own: usize,
    pub count: usize,
}

impl Default for Ranks {
    fn default() -> Self {
        Self { own: 0, count: 1 }
    }
}

impl Ranks {
    pub fn is_alone(self) -> bool {
        self.count == 1
    }

    pub fn others(self) -> Vec<usize> {
        (0..self.count).filter(|&rank| rank != self.own).collect()
    }

    /// The items of all ranks, in the ranks' order.
    pub fn gather<T: Serialize + DeserializeOwned>(self, own: Vec<T>) -> Vec<T> {
        if self.is_alone() {
            return own;
        }
        let (bytes, others) = (encode(&own), self.others());
        let letters: Vec<_> = others.iter().map(|&rank| (rank, &bytes[..])).collect();
        let mut all: Vec<Vec<T>> = exchange(&letters, &others).iter().map(|bytes| decode(bytes)).collect();
        all.insert(self.own, own);
        all.into_iter().flatten().collect()
    }

    /// Each of the `values` is known to one rank. Afterwards all know it, and can sum them in one order.
    pub fn fill_in<T: Copy + Serialize + DeserializeOwned>(
        self,
        values: &mut [T],
        is_own: impl Fn(usize) -> bool,
    ) {
        if !self.is_alone() && !values.is_empty() {
            let own = values.iter().copied().enumerate().filter(|own| is_own(own.0));
            self.gather(own.collect()).into_iter().for_each(|(index, value)| values[index] = value);
        }
    }

    /// Gives each other rank its list, and returns what each has given this one.
    pub fn trade<T: Serialize + DeserializeOwned>(self, lists: &[Vec<T>]) -> Vec<Vec<T>> {
        self.trade_between(lists, |_| true, |_| true)
    }

    /// The same, when both sides know which lists are empty.
    fn trade_between<T: Serialize + DeserializeOwned>(
        self,
        lists: &[Vec<T>],
        is_sent: impl Fn(usize) -> bool,
        is_expected: impl Fn(usize) -> bool,
    ) -> Vec<Vec<T>> {
        let (mut sources, to) = (self.others(), self.others().into_iter().filter(|&rank| is_sent(rank)));
        sources.retain(|&rank| is_expected(rank));
        let encoded: Vec<(usize, Vec<u8>)> = to.map(|rank| (rank, encode(&lists[rank]))).collect();
        let letters: Vec<(usize, &[u8])> = encoded.iter().map(|(rank, bytes)| (*rank, &bytes[..])).collect();
        let mut received: Vec<Vec<T>> = (0..self.count).map(|_| Vec::new()).collect();
        for (&rank, bytes) in sources.iter().zip(exchange(&letters, &sources)) {
            received[rank] = decode(&bytes);
        }
        received
    }

    /// Asks each item's `owner` about it, and gives the `answer` to what the others ask. Its own items are passed over.
    pub fn ask<A: Serialize + DeserializeOwned>(
        self,
        items: impl Iterator<Item = u32>,
        owner: impl Fn(u32) -> usize,
        answer: impl Fn(u32) -> A,
    ) -> Vec<(u32, A)> {
        let asking = self.by_owner(items, owner);
        let answers: Vec<Vec<A>> =
            self.trade(&asking).into_iter().map(|asked| asked.into_iter().map(&answer).collect()).collect();
        let answers =
            self.trade_between(&answers, |rank| !answers[rank].is_empty(), |rank| !asking[rank].is_empty());
        asking.into_iter().flatten().zip(answers.into_iter().flatten()).collect()
    }

    /// For each other rank, its `items` in rising order, once each.
    pub fn by_owner(self, items: impl Iterator<Item = u32>, owner: impl Fn(u32) -> usize) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); self.count];
        let others = items.map(|item| (item, owner(item))).filter(|own| own.1 != self.own);
        others.for_each(|(item, rank)| lists[rank].push(item));
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        lists
    }

    /// A value of any size, which each of those ranks must [`Self::receive`].
    pub fn send(self, to: &[usize], value: &impl Serialize) {
        let mut sender = Sender { to, piece: Vec::new() };
        bincode::serde::encode_into_std_write(value, &mut sender, FORMAT).expect(SOUND);
        sender.flush().expect(SOUND);
    }

    /// One at a time, so that neither side need hold them all. That rank must [`Self::receive_all`].
    pub fn send_all<T: Serialize>(self, to: usize, items: impl Iterator<Item = T>) {
        items.map(Some).chain([None]).for_each(|item| self.send(&[to], &item));
    }

    pub fn receive_all<T: DeserializeOwned>(self, from: usize) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.receive(from))
    }

    pub fn receive<T: DeserializeOwned>(self, from: usize) -> T {
        let started = Instant::now();
        while !has_arrived(from) {
            if started.elapsed() > PATIENCE {
                std::thread::sleep(NAP);
            }
        }
        bincode::serde::decode_from_std_read(&mut Receiver { from, piece: Default::default() }, FORMAT)
            .expect(SOUND)
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, FORMAT).expect(SOUND)
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    bincode::serde::decode_from_slice(bytes, FORMAT).expect(SOUND).0
}
