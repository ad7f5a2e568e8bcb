//! The files that a network was read from. They lie in its blob, so that they last as long as it does.

use bytes::Bytes;

use super::format::decode_files;
use super::{Failure, NetworkRecord, Result, Store, UploadRecord, blocking};

#[derive(Default)]
pub struct Originals {
    pub record: UploadRecord,
    /// Of each of the record's files.
    pub contents: Vec<Bytes>,
}

impl Store {
    pub async fn load_originals(&self, network: &NetworkRecord) -> Result<Originals> {
        let (record, count) = (network.upload.clone(), network.upload.files.len());
        if count == 0 {
            return Ok(Originals { record, contents: Vec::new() });
        }
        let bytes = self.0.blobs.get(network.blob).await?;
        let decode = move || bytes.and_then(|bytes| decode_files(&bytes, count).ok());
        match blocking(decode).await? {
            Some(contents) => Ok(Originals { record, contents }),
            None => {
                // It may have been deleted meanwhile.
                self.network(network.id).await?;
                let detail =
                    "The stored files of this network are missing or damaged. Upload them again.";
                Err(Failure::new(super::FailureCode::Damaged, detail))
            }
        }
    }
}
