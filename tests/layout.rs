//! The crate's layers, as docs/architecture.md gives them.

mod common;

use std::fs;

use common::{files_under, project};

/// Each source file's top-level module and its text. Tests may reach anywhere.
fn sources() -> Vec<(String, String)> {
    let files = files_under(&project("src"))
        .into_iter()
        .filter(|file| file.extension().is_some_and(|ending| ending == "rs"));
    let source = |file: std::path::PathBuf| {
        let inside = file
            .strip_prefix(project("src"))
            .unwrap()
            .with_extension("");
        let is_test = inside
            .iter()
            .any(|part| part.to_string_lossy().contains("test"));
        let text = fs::read_to_string(&file).unwrap().replace("\r\n", "\n");
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        (!is_test).then(|| {
            (
                inside.iter().next().unwrap().to_string_lossy().into_owned(),
                code.collect::<Vec<_>>().join("\n"),
            )
        })
    };
    files.filter_map(source).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let root = fs::read_to_string(project("src/lib.rs")).unwrap();
    let order: Vec<&str> = root
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(order.len() > 10);
    for (module, text) in sources() {
        for below in order.iter().skip_while(|&&name| name != module).skip(1) {
            assert!(
                !text.contains(&format!("crate::{below}")),
                "{module} uses {below}"
            );
        }
    }
}

#[test]
fn each_file_format_has_one_home() {
    for (module, text) in sources() {
        for (name, home) in [
            ("calamine::", "table"),
            ("csv::Reader", "table"),
            ("rust_xlsxwriter::", "report"),
            ("clap::", "cli"),
        ] {
            assert!(
                module == home || !text.contains(name),
                "{module} uses {name}"
            );
        }
    }
}
