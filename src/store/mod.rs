//! What outlasts a run or outgrows memory: work directories and their records, scratch files, and output files.

mod destination;
pub mod record;
mod storage;
mod stored;
mod unfinished;
mod whole_file;
mod work_dir;

pub use destination::Destination;
pub use storage::{Region, Storage};
pub use stored::Stored;
pub(crate) use stored::stored_by_fields;
pub use whole_file::WholeFile;
pub use work_dir::{Job, Shard, WorkDir, saving_interval};
