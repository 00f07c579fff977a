//! Showing a study to someone who must agree to its programs, and knowing it again afterwards.

use crate::diagnostic::Diagnostic;
use crate::search::Fingerprint;
use crate::setting::Value;
use crate::study::Study;

/// Escaped, so that no control character or change of writing direction hides part of a command.
pub fn visible(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        let is_format = matches!(character, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
        match character.is_control() || is_format {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

/// It changes with any row, since a value can be the program itself, and with the program's files
/// and the folder that they run in.
pub fn digest(study: &Study) -> String {
    let mut fingerprint = Fingerprint::default();
    fingerprint.text(&study.name).texts(&study.programs());
    if let Some(folder) = &study.folder {
        fingerprint.text(&folder.to_string_lossy());
    }
    for row in study.rows() {
        fingerprint.texts(&Vec::from_iter(row.iter().map(Value::to_string)));
    }
    for instance in &study.instances {
        fingerprint.text(&instance.name);
    }
    for config in &study.configs {
        fingerprint.text(&config.program);
    }
    fingerprint.hex()
}

pub(super) fn require_as_shown(study: &Study, shown: Option<&str>) -> Result<(), Diagnostic> {
    if shown.is_none_or(|shown| shown == digest(study)) {
        return Ok(());
    }
    let message = format!(
        "{} has changed since it was shown, so it was not run",
        study.name
    );
    Err(Diagnostic::new(message).with_help("look at it again, and then run it"))
}
