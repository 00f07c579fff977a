//! CSV files and workbooks as cells that know their address.

mod archive;
mod book;
mod cell;
mod delimited;
mod delimiter;
mod header;
mod limits;
pub mod model_book;
mod names;
mod number;
mod number_format;
mod ods;
mod paths;
mod place;
mod position;
mod records;
mod sheet;
mod spaced;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod tokens;
mod xls;
mod xlsx;
mod xml;

pub use book::{Book, is_table_file};
pub use cell::Cell;
pub use header::Column;
pub use names::Names;
pub use paths::{absolute_path, canonical_path, ordinary_path, resolve_path};
pub use place::Place;
pub use records::{Record, Table};
pub use sheet::{Row, Sheet};
pub use tables::Tables;
pub use text::read_text;
pub use tokens::Tokens;
