//! Numbers distinct strings in the order of their first appearance.

use std::hash::BuildHasher;
use std::hint::black_box;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use netland_network::Texts;

const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
pub struct Interner {
    texts: Texts,
    /// The first strings, as long as they count up one by one, as a table's ids often do. They need no look-up.
    counted: Range<usize>,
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
        if let Some(code) = self.counted_code(number) {
            return code;
        }
        match number.and_then(|number| self.by_number.get(number)) {
            Some(&code) if code != UNSEEN => code,
            _ => self.intern_uncached(text, number),
        }
    }

    #[inline]
    fn counted_code(&self, number: Option<usize>) -> Option<u32> {
        number.filter(|it| self.counted.contains(it)).map(|it| (it - self.counted.start) as u32)
    }

    fn intern_uncached(&mut self, text: &str, number: Option<usize>) -> u32 {
        let counts_on = |&number: &usize| self.counted.is_empty() || number == self.counted.end;
        if let Some(number) = number.filter(|it| self.counted.len() == self.len() && counts_on(it))
        {
            self.counted = number - self.len()..number + 1;
            self.texts.push(text);
            return self.len() as u32 - 1;
        }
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
        self.len() - self.counted.len() > 1 << 18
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
        let counted = self.counted_code(plain_number(text));
        counted.or_else(|| self.find_hashed(text, self.hasher.hash_one(text) as u32))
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
        digits @ ([_] | [_, _] | [_, _, _]) => digits.iter().try_fold(0, |number, digit| {
            digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'))
        }),
        digits if digits.len() > 8 => None,
        digits => {
            // All the digits in one word, with the last in its top byte, leave no branch to mispredict.
            let values = |four: &[u8; 4]| u64::from(u32::from_le_bytes(*four) ^ 0x3030_3030);
            let word = values(digits.first_chunk()?) << (64 - 8 * digits.len())
                | values(digits.last_chunk()?) << 32;
            let are_digits =
                (word | word.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 == 0;
            let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
            let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
            are_digits.then_some((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as usize)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_number_is_one_that_is_written_back_the_same() {
        for length in 0..=9 {
            for (place, odd) in
                (0..=length).flat_map(|at| "0159/:a ²".chars().map(move |it| (at, it)))
            {
                let mut text = "987650432"[..length].to_owned();
                text.insert(place, odd);
                let number = text.parse().ok().filter(|it: &usize| it.to_string() == text);
                assert_eq!(plain_number(&text), number.filter(|&it| it < 100_000_000), "{text}");
            }
        }
    }

    #[test]
    fn ids_that_count_up_are_found_like_any_others() {
        for texts in
            ["5 6 7 9 8 4 07 x", "0 1 2 x 3", "x 0 1", "3 2 1 0", "99999998 99999999 100000000"]
        {
            let (texts, mut interner) = (Vec::from_iter(texts.split(' ')), Interner::default());
            for (text, code) in texts.iter().zip(0..) {
                assert_eq!((interner.find(text), interner.intern(text)), (None, code));
            }
            for (text, code) in texts.iter().zip(0..) {
                assert_eq!((interner.find(text), interner.intern(text)), (Some(code), code));
            }
            assert!(interner.iter().eq(texts));
        }
    }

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
