//! The console window that Windows opens for a double click or a dropped file.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// Whether a person sees a console that no shell shares, and that closes with the program.
pub fn is_own() -> bool {
    is_interactive() && system::processes_on_console() == 1
}

/// On Windows, keeps what was printed in view until it has been read.
pub fn hold_open() {
    if cfg!(windows) && is_interactive() {
        super::tell("Press Enter to close.");
        let _ = io::stdin().read_line(&mut String::new());
    }
}

/// Where a double click works. The program's own folder may be a zip file, or read-only.
pub fn usual_folder() -> PathBuf {
    let home = system::documents().or_else(std::env::home_dir);
    home.unwrap_or_default().join("trialbook")
}

fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

#[cfg(windows)]
mod system {
    use std::ffi::{OsString, c_void};
    use std::os::windows::ffi::OsStringExt;
    use std::path::PathBuf;
    use std::ptr::null_mut;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(list: *mut u32, capacity: u32) -> u32;
    }

    #[link(name = "shell32")]
    unsafe extern "system" {
        fn SHGetFolderPathW(
            window: *mut c_void,
            folder: i32,
            user: *mut c_void,
            flags: u32,
            path: *mut u16,
        ) -> i32;
    }

    pub fn processes_on_console() -> u32 {
        let mut list = [0; 2];
        // SAFETY: it writes at most as many ids as it is told that the list holds.
        unsafe { GetConsoleProcessList(list.as_mut_ptr(), 2) }
    }

    /// OneDrive often moves it out of the home folder.
    pub fn documents() -> Option<PathBuf> {
        const CSIDL_PERSONAL: i32 = 5;
        const MAX_PATH: usize = 260;
        let mut path = [0; MAX_PATH];
        // SAFETY: the buffer has the length that it requires, and both handles may be null.
        let status = unsafe {
            SHGetFolderPathW(null_mut(), CSIDL_PERSONAL, null_mut(), 0, path.as_mut_ptr())
        };
        let length = path.iter().position(|&unit| unit == 0)?;
        (status == 0).then(|| OsString::from_wide(&path[..length]).into())
    }
}

#[cfg(not(windows))]
mod system {
    pub fn processes_on_console() -> u32 {
        0
    }

    pub fn documents() -> Option<std::path::PathBuf> {
        None
    }
}
