//! A safetensors file that names its kind and format, and ends in a BLAKE3 hash of all before it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bytes::Bytes;
use netland_network::Texts;
use object_store::PutPayload;
use safetensors::tensor::{Metadata, TensorInfo};
use safetensors::{Dtype, SafeTensors};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::{Failure, Result};

/// The version of the blobs that are written. Every earlier one must stay readable.
const VERSION: u32 = 1;

/// What is wrong with a blob, as the end of a sentence.
#[derive(Debug, PartialEq)]
pub struct Damage(pub String);

impl Damage {
    pub fn in_part(name: &str) -> Self {
        Self(format!("its part `{name}` is unreadable"))
    }
}

/// A number that a tensor can hold, in little-endian order.
pub trait Element: Copy + 'static {
    const DTYPE: Dtype;
    type Bytes: AsRef<[u8]> + IntoIterator<Item = u8>;
    fn to_bytes(self) -> Self::Bytes;
    fn from_bytes(bytes: &[u8]) -> Self;
}

macro_rules! elements {
    ($($number:ty => $dtype:ident),*) => {$(
        impl Element for $number {
            const DTYPE: Dtype = Dtype::$dtype;
            type Bytes = [u8; size_of::<Self>()];

            #[inline]
            fn to_bytes(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            #[inline]
            fn from_bytes(bytes: &[u8]) -> Self {
                Self::from_le_bytes(bytes.try_into().expect("a slice of one element"))
            }
        }
    )*};
}
elements!(u8 => U8, u16 => U16, u32 => U32, u64 => U64, f32 => F32, f64 => F64);

pub struct Encoded {
    /// The tensors stay apart, so that a large blob is never copied to be joined.
    pub content: PutPayload,
    pub checksum: blake3::Hash,
}

#[derive(Clone, Default)]
pub struct Writer {
    tensors: Vec<(String, Dtype, Vec<usize>, Bytes)>,
}

impl Writer {
    pub fn tensor<T: Element>(
        &mut self,
        name: &str,
        shape: &[usize],
        values: impl Iterator<Item = T>,
    ) {
        let mut bytes = Vec::with_capacity(shape.iter().product::<usize>() * size_of::<T>());
        values.for_each(|value| bytes.extend_from_slice(value.to_bytes().as_ref()));
        self.tensors.push((name.to_owned(), T::DTYPE, shape.to_vec(), bytes.into()));
    }

    pub fn vector<T: Element>(&mut self, name: &str, values: &[T]) {
        self.shaped(name, &[values.len()], values);
    }

    /// As [`Self::tensor`], but as fast as a copy.
    pub fn shaped<T: Element>(&mut self, name: &str, shape: &[usize], values: &[T]) {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_bytes()).collect();
        self.tensors.push((name.to_owned(), T::DTYPE, shape.to_vec(), bytes.into()));
    }

    pub fn shared_bytes(&mut self, name: &str, bytes: Bytes) {
        self.tensors.push((name.to_owned(), Dtype::U8, vec![bytes.len()], bytes));
    }

    pub fn texts(&mut self, name: &str, texts: &Texts) {
        let (joined, ends) = texts.parts();
        self.vector(&format!("{name}.utf8"), joined.as_bytes());
        self.vector(&format!("{name}.ends"), ends);
    }

    /// Refuses what could not be read back: JSON turns a NaN into a null.
    pub fn json<T: Serialize + DeserializeOwned>(&mut self, name: &str, value: &T) -> Result<()> {
        let text = serde_json::to_vec(value).map_err(Failure::internal)?;
        serde_json::from_slice::<T>(&text)
            .map_err(|error| Failure::internal(format!("`{name}` cannot be stored: {error}")))?;
        self.vector(name, &text);
        Ok(())
    }

    pub fn finish(mut self, kind: &str) -> Result<Encoded> {
        // Wide elements go first, which keeps each tensor aligned for readers that map the file.
        self.tensors.sort_by_key(|(_, dtype, ..)| std::cmp::Reverse(dtype.bitsize()));
        self.vector("checksum", &[0_u8; blake3::OUT_LEN]);
        let (mut index, mut pieces, mut end) = (Vec::new(), Vec::new(), 0);
        for (name, dtype, shape, bytes) in self.tensors {
            index.push((name, TensorInfo { dtype, shape, data_offsets: (end, end + bytes.len()) }));
            end += bytes.len();
            pieces.push(bytes);
        }
        pieces.pop();
        pieces.insert(0, header(kind, index)?);
        let mut hasher = blake3::Hasher::new();
        for piece in &pieces {
            hasher.update(piece);
        }
        let checksum = hasher.finalize();
        pieces.push(Bytes::copy_from_slice(checksum.as_bytes()));
        Ok(Encoded { content: pieces.into_iter().collect(), checksum })
    }
}

fn header(kind: &str, index: Vec<(String, TensorInfo)>) -> Result<Bytes> {
    // One entry, since several would come out in any order, and the hash must repeat.
    let about = HashMap::from([("netland".to_owned(), format!("{kind}/{VERSION}"))]);
    let metadata = Metadata::new(Some(about), index).map_err(Failure::internal)?;
    let mut text = serde_json::to_vec(&metadata).map_err(Failure::internal)?;
    text.resize(text.len().next_multiple_of(8), b' ');
    Ok([&(text.len() as u64).to_le_bytes()[..], &text].concat().into())
}

pub fn verify(bytes: &[u8]) -> Result<(), Damage> {
    match bytes.split_last_chunk::<{ blake3::OUT_LEN }>() {
        Some((content, checksum)) if blake3::hash(content) == *checksum => Ok(()),
        _ => Err(Damage("its checksum does not match".into())),
    }
}

/// As [`verify`], for a file that need not fit in memory.
pub fn is_sound(path: &Path) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let content_bytes = file.metadata()?.len().saturating_sub(blake3::OUT_LEN as u64);
    let hash = blake3::Hasher::new().update_reader((&mut file).take(content_bytes))?.finalize();
    let mut checksum = Vec::new();
    file.read_to_end(&mut checksum)?;
    Ok(checksum == hash.as_bytes())
}

pub struct Reader<'a> {
    index: Metadata,
    data: &'a [u8],
}

impl<'a> Reader<'a> {
    pub fn open(bytes: &'a [u8], kind: &str) -> Result<Self, Damage> {
        verify(bytes)?;
        let (header_bytes, index) =
            SafeTensors::read_metadata(bytes).map_err(|_| Damage::in_part("header"))?;
        let found = index.metadata().as_ref().and_then(|about| about.get("netland"));
        let expected = format!("{kind}/{VERSION}");
        if found != Some(&expected) {
            let found = found.map_or("unknown", String::as_str);
            return Err(Damage(format!("its format is {found}, where {expected} was expected")));
        }
        Ok(Self { index, data: &bytes[size_of::<u64>() + header_bytes..] })
    }

    pub fn has(&self, name: &str) -> bool {
        self.index.info(name).is_some()
    }

    pub fn shape(&self, name: &str) -> &[usize] {
        self.index.info(name).map_or(&[], |info| &info.shape)
    }

    /// The elements of a tensor, read in place.
    pub fn values<T: Element>(
        &self,
        name: &str,
    ) -> Result<impl ExactSizeIterator<Item = T> + Clone + use<'a, T>, Damage> {
        Ok(self.bytes(name, T::DTYPE)?.chunks_exact(size_of::<T>()).map(T::from_bytes))
    }

    pub fn vector<T: Element>(&self, name: &str) -> Result<Vec<T>, Damage> {
        Ok(self.values(name)?.collect())
    }

    pub fn texts(&self, name: &str) -> Result<Texts, Damage> {
        let joined = String::from_utf8(self.bytes(&format!("{name}.utf8"), Dtype::U8)?.to_vec());
        let ends = self.vector(&format!("{name}.ends"))?;
        let texts = joined.ok().and_then(|joined| Texts::from_parts(joined, ends));
        texts.ok_or_else(|| Damage::in_part(name))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, Damage> {
        serde_json::from_slice(self.bytes(name, Dtype::U8)?).map_err(|_| Damage::in_part(name))
    }

    pub fn bytes(&self, name: &str, dtype: Dtype) -> Result<&'a [u8], Damage> {
        let info = self.index.info(name).filter(|info| info.dtype == dtype);
        info.and_then(|info| self.data.get(info.data_offsets.0..info.data_offsets.1))
            .ok_or_else(|| Damage::in_part(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let mut writer = Writer::default();
        writer.vector("flags", &[1_u8, 0, 1]);
        writer.tensor("grid", &[2, 1], [0.5_f64, -2.0].into_iter());
        Bytes::from(writer.finish("sample").unwrap().content).to_vec()
    }

    #[test]
    fn the_safetensors_library_reads_a_blob() {
        let bytes = sample();
        let grid = SafeTensors::deserialize(&bytes).unwrap().tensor("grid").unwrap();
        assert_eq!((grid.dtype(), grid.shape()), (Dtype::F64, &[2, 1][..]));
        assert_eq!(grid.data()[8..], (-2.0_f64).to_le_bytes());
    }

    #[test]
    fn every_flipped_byte_and_every_cut_is_noticed() {
        let bytes = sample();
        assert!(Reader::open(&bytes, "sample").is_ok());
        for position in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[position] ^= 1;
            assert!(Reader::open(&flipped, "sample").is_err(), "flip at {position}");
            assert!(Reader::open(&bytes[..position], "sample").is_err(), "cut at {position}");
        }
    }

    #[test]
    fn another_kind_is_refused() {
        let Err(Damage(reason)) = Reader::open(&sample(), "map") else { panic!("it was read") };
        assert!(reason.contains("sample/1"), "{reason}");
    }

    #[test]
    fn a_number_that_json_would_lose_is_refused() {
        assert!(Writer::default().json("trace", &vec![f64::NAN]).is_err());
    }
}
