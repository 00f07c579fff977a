//! Which file a program's path starts, and why it will not start.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The file that `program` starts. On Windows `solver` means `solver.exe`, even beside a file of
/// that very name, such as the same solver built for Linux.
pub fn executable(program: &Path) -> Option<PathBuf> {
    let endings: &[&str] = match cfg!(windows) {
        true => &[".exe", ".com", ".bat", ".cmd", ""],
        false => &[""],
    };
    let with_ending = |ending: &&str| {
        let mut path = program.to_owned();
        path.as_mut_os_string().push(ending);
        path
    };
    endings.iter().map(with_ending).find(|path| path.is_file())
}

/// What is wrong with the file `program`, and how to mend it. The system's own reason is often
/// "No such file or directory".
pub fn obstacle(program: &Path) -> Option<String> {
    let (mut file, mut start) = (
        File::open(program).ok().filter(|_| program.is_absolute())?,
        Vec::new(),
    );
    file.by_ref().take(512).read_to_end(&mut start).ok()?;
    let name = program.file_name()?.to_string_lossy();
    let line = start.split(|&byte| byte == b'\n').next()?;
    if cfg!(windows) {
        let advice = "put its interpreter before it in the row, as in python or sh";
        return line
            .starts_with(b"#!")
            .then(|| format!("Windows cannot start the script {name}; {advice}"));
    }
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&file.metadata().ok()?.permissions()) & 0o111 == 0 {
        return Some(format!("{name} is not executable; run \"chmod +x {name}\""));
    }
    if line.starts_with(b"\xef\xbb\xbf#!") {
        return Some(format!(
            "{name} starts with a byte-order mark; save it as plain UTF-8"
        ));
    }
    let interpreter = str::from_utf8(line.strip_prefix(b"#!")?).ok()?;
    if interpreter.ends_with('\r') {
        return Some(format!(
            "{name} has Windows line ends (CRLF); save it with LF, or run \"dos2unix {name}\""
        ));
    }
    let interpreter = interpreter.split_whitespace().next()?;
    (interpreter.starts_with('/') && !Path::new(interpreter).exists()).then(|| {
        format!("the first line of {name} names {interpreter}, which is not on this computer")
    })
}

/// Why no program will start in `folder`. Windows says only that the name is invalid.
pub fn folder_obstacle(folder: &Path) -> Option<String> {
    const MAX_CHARS: usize = 258;
    let length = folder.to_string_lossy().encode_utf16().count();
    (cfg!(windows) && length > MAX_CHARS).then(|| {
        format!(
            "Windows starts no program in a folder whose path has over {MAX_CHARS} characters; \
             add a \"working folder\" row that names a shorter one"
        )
    })
}
