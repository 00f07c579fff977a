//! The other programs of the tests under Wine. The arguments say which.

use std::fs::{self, File};
use std::process::Command;
use std::time::Duration;
use std::{env, io, thread};

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        // A solver that adds up its instance and its arguments, and gives those as its solution.
        ["solve", instance, ref rest @ ..] => {
            let content = fs::read_to_string(instance)?;
            let terms = rest.iter().copied().chain([content.as_str()]);
            let best: f64 = terms.filter_map(|term| term.parse::<f64>().ok()).sum();
            let solution = format!("{instance}|{}", rest.join("|"));
            println!(r#"{{"best": {best}, "solution": {solution:?}}}"#);
        }
        ["parent", mark] => {
            println!("7");
            let mut child = Command::new(env::current_exe()?);
            child.args(["child", mark]).status()?;
        }
        ["child", mark] => {
            fs::write(mark, "")?;
            thread::sleep(Duration::from_secs(600));
        }
        // Holds a file until standard input closes. `sharing` is CreateFile's share mode.
        ["hold", file, sharing] => {
            let _held = open(file, sharing.parse().map_err(io::Error::other)?)?;
            println!("held");
            io::read_to_string(io::stdin())?;
        }
        // In place of winebrowser.exe, which opens a file or an address.
        [opened] => fs::write(env::current_exe()?.with_file_name("opened"), opened)?,
        _ => return Err(io::ErrorKind::InvalidInput.into()),
    }
    Ok(())
}

#[cfg(windows)]
fn open(file: &str, sharing: u32) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    File::options().read(true).share_mode(sharing).open(file)
}

#[cfg(not(windows))]
fn open(_: &str, _: u32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}
