//! The tokens that have come, and have yet to be acted on.

use super::tokens::{Tokens, Word};
use crate::dialect::{Ear, NS_PER_MS, Port};

/// Silence ends a token.
pub(super) const SILENCE_NS: u64 = 1000 * NS_PER_MS;
const STOP: &[u8] = b"stop";
const PAUSE: &[u8] = b"pause";

/// How many of the tokens that cannot wait are among the stored bytes.
#[derive(Default)]
struct Unread {
    stops: usize,
    /// The stops that came in the dark, behind a jog or `laseron`. In a piped file they end only that.
    paired_stops: usize,
    pauses: usize,
}

#[derive(Default)]
pub(super) struct Inbox {
    pub ear: Ear,
    tokens: Tokens,
    /// The token whose turn is next.
    pub next: Option<Word>,
    unread: Unread,
    /// Whether the next stop to come will be one of a pair.
    is_pair_open: bool,
    pub has_lost_bytes: bool,
}

impl Inbox {
    pub(crate) fn store(&mut self, byte: u8, is_lit: bool, port: &mut Port) {
        self.ear.hear(byte, port.has_stored() || self.next.is_some());
        self.has_lost_bytes |= !port.store(byte);
        let is_any = |endings: &[&[u8]]| endings.iter().any(|ending| self.ear.has_just_heard(ending));
        match is_any(&[STOP]) {
            true if self.is_pair_open && !is_lit => self.unread.paired_stops += 1,
            true => self.unread.stops += 1,
            false => self.unread.pauses += usize::from(is_any(&[PAUSE])),
        }
        self.is_pair_open |= is_any(&[b"slow", b"fast", b"laseron"]);
        self.is_pair_open &= !is_any(&[STOP, b"burntest", b"execute"]);
    }

    /// When silence will end a token that has begun, or else stand for one that is `awaited_ns`.
    pub(crate) fn timeout_ns(&self, awaited_ns: Option<u64>) -> Option<u64> {
        let silence_ns = if self.tokens.has_begun() { Some(SILENCE_NS) } else { awaited_ns };
        silence_ns.filter(|_| self.next.is_none()).map(|silence_ns| self.ear.heard_ns + silence_ns)
    }

    /// Fills `next`, if a token has come.
    pub(crate) fn read(&mut self, now_ns: u64, awaited_ns: Option<u64>, port: &mut Port) {
        while self.next.is_none()
            && let Some(byte) = port.take()
        {
            self.next = self.tokens.push(byte).inspect(|&word| self.unread.count_off(word));
        }
        if !port.has_stored() {
            self.unread = Unread::default();
        }
        if self.timeout_ns(awaited_ns).is_some_and(|timeout_ns| now_ns >= timeout_ns) {
            self.next = Some(self.tokens.end());
        }
    }

    /// An unread stop, or else pause, that may be meant for the command at hand. The host `has_spoken` if it has
    /// broken a silence since it set the machine to work.
    pub(crate) fn urgent_word(&self, has_spoken: bool) -> Option<Word> {
        let Unread { stops, paired_stops, pauses } = self.unread;
        let is_stop = stops > 0 || (has_spoken && paired_stops > 0);
        is_stop.then_some(Word::Stop).or((has_spoken && pauses > 0).then_some(Word::Pause))
    }

    /// Drops that word, and all that lies before it.
    pub(crate) fn skip_past(&mut self, word: Word, port: &mut Port) {
        port.discard_through(if word == Word::Stop { STOP } else { PAUSE });
        (self.next, self.tokens) = Default::default();
        self.unread.count_off(word);
    }

    pub(crate) fn clear(&mut self, port: &mut Port) {
        port.discard_stored();
        *self = Self { ear: core::mem::take(&mut self.ear), ..Self::default() };
    }
}

impl Unread {
    fn count_off(&mut self, word: Word) {
        let count = match word {
            Word::Stop if self.paired_stops > 0 => &mut self.paired_stops,
            Word::Stop => &mut self.stops,
            Word::Pause => &mut self.pauses,
            _ => return,
        };
        *count = count.saturating_sub(1);
    }
}
