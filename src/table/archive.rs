//! What stands between a workbook's bytes and its reader: size checks and damage reports.

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use zip::ZipArchive;

use super::cell::excerpt;
use super::limits::{MEGABYTE, MOST_UNPACKED_BYTES, megabytes};
use super::text;
use crate::fault::Fault;

pub type Archive = ZipArchive<BufReader<File>>;

/// Sheets pack to between a fifth and a fiftieth of their size; only filler packs this well.
const MOST_PACKING: u64 = 300;
/// A part this small is read however well it packs.
const HARMLESS_BYTES: u64 = 50 * MEGABYTE;
const MOST_CHECKED_BYTES: u64 = 10 * MEGABYTE;

/// Fails if the zip file at `path` is damaged or would unpack to more than the limit.
pub(super) fn guard_archive(path: &Path) -> Result<(), Fault> {
    open_archive(path).map(drop)
}

/// Opens a zip file that unpacks to no more than the limit.
pub fn open_archive(path: &Path) -> Result<Archive, Fault> {
    let file = BufReader::new(text::open(path)?);
    let mut archive = ZipArchive::new(file).map_err(|error| damaged(path.display(), error))?;
    let (mut total, mut has_filler) = (0, false);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index);
        let part = part.map_err(|error| damaged(path.display(), error))?;
        total += u128::from(part.size());
        has_filler |=
            part.size() > HARMLESS_BYTES && part.size() / MOST_PACKING > part.compressed_size();
    }
    let size = megabytes(total);
    let cause = if total > MOST_UNPACKED_BYTES.into() {
        let most = megabytes(MOST_UNPACKED_BYTES.into());
        format!("a workbook may unpack to at most {most}, but this unpacks to {size}")
    } else if has_filler {
        format!(
            "the workbook unpacks to {size}, with a part over {MOST_PACKING} times its packed size"
        )
    } else {
        check_sums(&mut archive).map_err(|error| damaged(path.display(), error))?;
        return Ok(archive);
    };
    Err(Fault::at(path.display(), cause)
        .with_help("copy the cells that are needed into a new workbook, or save them as CSV"))
}

/// A part's checksum is tested at its last byte, which a sheet reader never reaches, so damage
/// could pass for another number. In a part too large to test here, it breaks the XML.
fn check_sums(archive: &mut Archive) -> io::Result<()> {
    for index in 0..archive.len() {
        let mut part = archive.by_index(index)?;
        if part.name_raw().ends_with(b".xml") && part.size() <= MOST_CHECKED_BYTES {
            io::copy(&mut part, &mut io::sink())?;
        }
    }
    Ok(())
}

pub fn damaged(file: impl Display, cause: impl Display) -> Fault {
    let cause = excerpt(&cause.to_string());
    Fault::at(
        file,
        format!("the workbook is damaged or incomplete ({cause})"),
    )
    .with_help("open it in Excel or LibreOffice and save it again")
}

pub fn encrypted(file: impl Display) -> Fault {
    Fault::at(file, "the workbook is protected by a password")
        .with_help("save a copy without the password")
}

thread_local! {
    static IS_SHIELDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a reader, turning a panic over a damaged file into a fault and keeping it off the screen.
pub fn shielded<T>(
    file: impl Display,
    read: impl FnOnce() -> Result<T, Fault>,
) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |about| {
            if !IS_SHIELDED.get() {
                earlier(about);
            }
        }));
    });
    let was_shielded = IS_SHIELDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_SHIELDED.set(was_shielded);
    outcome.unwrap_or_else(|_| Err(damaged(file, "its parts do not fit together")))
}
