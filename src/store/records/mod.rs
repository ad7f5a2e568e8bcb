//! What the store's rows and blobs hold, as plain data. Nothing here reads or writes them.

mod caller;
mod job;
mod lineage;
mod map;
mod network;
mod stored_map;

pub use caller::{Caller, Right, Share, check_user_name};
pub(super) use caller::{EVERY_USER, KeyHash, UNKNOWN_OWNER};
pub(super) use job::author_in;
pub use job::{Job, JobKind, JobProgress, JobStatus, Lane, Task};
pub(super) use lineage::sources_first;
pub use map::{Alternative, Label, MapRecord, Parent, Step};
pub(super) use map::{Details, StepKind, unique_key};
pub use network::{ColumnRecord, FileRecord, NetworkRecord, UploadRecord};
pub use stored_map::{Moves, StoredMap};
