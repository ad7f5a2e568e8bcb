//! Numbers distinct strings in the order of their first appearance.

use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use netland_network::Texts;

const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
pub struct Interner {
    texts: Texts,
    hasher: RandomState,
    /// Half of each hash stands beside its code, so that growing reads no string.
    codes: HashTable<(u32, u32)>,
    /// A cache of the codes of small whole numbers, which most ids are. It spares the hashing.
    by_number: Vec<u32>,
}

impl Interner {
    #[inline]
    pub fn intern(&mut self, text: &str) -> u32 {
        let number = plain_number(text);
        match number.and_then(|number| self.by_number.get(number)) {
            Some(&code) if code != UNSEEN => code,
            _ => self.intern_by_hash(text, number),
        }
    }

    fn intern_by_hash(&mut self, text: &str, number: Option<usize>) -> u32 {
        let hash = self.hasher.hash_one(text) as u32;
        let code = self.find_hashed(text, hash).unwrap_or_else(|| {
            let code = self.len() as u32;
            self.texts.push(text);
            self.codes.insert_unique(widen(hash), (hash, code), |entry| widen(entry.0));
            code
        });
        if let Some(number) = number.filter(|&number| number < 16 * (self.len() + 8)) {
            if number >= self.by_number.len() {
                self.by_number.resize(number + 1, UNSEEN);
            }
            self.by_number[number] = code;
        }
        code
    }

    /// Whether a look-up is likely to wait for memory.
    #[inline]
    pub fn outgrows_cache(&self) -> bool {
        self.len() > 1 << 18
    }

    /// Brings into the cache what interning `texts` will read. In short loops, the waits overlap.
    pub fn fetch<'a>(&self, texts: impl Iterator<Item = &'a str>) {
        let (mut numbers, mut hashes) = (Vec::with_capacity(128), Vec::new());
        for text in texts {
            match plain_number(text).filter(|&number| number < self.by_number.len()) {
                Some(number) => numbers.push(number),
                None => hashes.push(self.hasher.hash_one(text) as u32),
            }
        }
        black_box(numbers.iter().fold(0, |all, &number| all ^ self.by_number[number]));
        let code = |hash| self.codes.find(widen(hash), |entry| entry.0 == hash).map(|it| it.1);
        let codes: Vec<u32> = hashes.into_iter().filter_map(code).collect();
        black_box(codes.iter().filter_map(|&code| self.get(code).bytes().next()).max());
    }

    pub fn find(&self, text: &str) -> Option<u32> {
        self.find_hashed(text, self.hasher.hash_one(text) as u32)
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<u32> {
        let same = |entry: &(u32, u32)| entry.0 == hash && self.get(entry.1) == text;
        self.codes.find(widen(hash), same).map(|entry| entry.1)
    }

    #[inline]
    pub fn get(&self, code: u32) -> &str {
        self.texts.get(code as usize)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.texts.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.texts.iter()
    }

    pub fn into_texts(self) -> Texts {
        self.texts
    }
}

/// The table takes its bucket from the low bits of a hash and its tag from the high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The number of which `text` is the one ordinary spelling: `7`, and not `007` or `+7`.
#[inline]
fn plain_number(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [] | [b'0', _, ..] => None,
        digits if digits.len() > 9 => None,
        digits => digits.iter().try_fold(0, |number, digit| {
            digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'))
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_follow_first_appearance_whether_cached_or_not() {
        let texts: Vec<String> =
            (0..3000).flat_map(|n| [format!("{}", n * 7919 % 3001), format!("0{n}")]).collect();
        let mut interner = Interner::default();
        for _ in 0..3 {
            assert!(texts.iter().map(|text| interner.intern(text)).eq(0..6000));
        }
        assert_eq!((interner.find("00"), interner.find("+0")), (Some(1), None));
    }
}
