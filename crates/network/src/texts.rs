//! Many strings in one allocation.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts {
    joined: String,
    ends: Vec<u64>,
}

impl Texts {
    /// The inverse of [`Self::parts`]; `None` if the ends do not cut `joined` into strings.
    pub fn from_parts(joined: String, ends: Vec<u64>) -> Option<Self> {
        let sound =
            ends.is_sorted() && ends.iter().all(|&end| joined.is_char_boundary(end as usize));
        sound.then_some(Self { joined, ends })
    }

    pub fn parts(&self) -> (&str, &[u64]) {
        (&self.joined, &self.ends)
    }

    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len() as u64);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.joined[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn heap_bytes(&self) -> usize {
        self.joined.len() + size_of_val(self.ends.as_slice())
    }
}

impl<T: AsRef<str>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut texts = Self::default();
        for item in items {
            texts.push(item.as_ref());
        }
        texts
    }
}
