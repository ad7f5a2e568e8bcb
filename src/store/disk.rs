//! Writing a blob to a folder with as little fresh memory as may be. The kernel keeps a copy of what
//! is written, and in a virtual machine the first touch of a page can cost ten times the write.

use bytes::Bytes;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt, PutPayload, Result};

use super::transfer::PART_BYTES;

/// Linux keeps a longer write in huge pages, and those are the ones that go back to the host.
const WRITE_BYTES: usize = 256 << 10;

fn short_writes(tensor: &Bytes) -> impl Iterator<Item = Bytes> {
    tensor.chunks(WRITE_BYTES).map(|bytes| tensor.slice_ref(bytes))
}

pub async fn write(objects: &dyn ObjectStore, path: &Path, content: PutPayload) -> Result<()> {
    if content.content_length() <= PART_BYTES {
        let writes = content.iter().flat_map(short_writes).collect();
        return objects.put(path, writes).await.map(drop);
    }
    // Unless the caller has a clone, each tensor is freed in time to hold the copy of the next.
    let (mut upload, tensors) = (objects.put_multipart(path).await?, Vec::from_iter(content));
    for tensor in tensors {
        upload.put_part(short_writes(&tensor).collect()).await?;
    }
    upload.complete().await.map(drop)
}
