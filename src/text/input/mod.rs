//! From bytes to a plain text whose structure is known, with an account of all that was skipped.

pub mod account;
pub mod census;
pub mod clean;
pub mod comments;
pub mod declarations;
pub mod decode;
pub mod dialect;
pub mod form;
pub mod greek;
pub mod json;
pub mod ledger;
pub mod rings;
pub mod scan;
pub mod signs;
pub mod source;
pub mod spelling;
pub mod spreadsheet;
pub mod statement;
pub mod transcript;
pub mod walk;
