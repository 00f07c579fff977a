//! The page's own files, which are part of the program.

const SCRIPT: &str = "text/javascript; charset=utf-8";
pub const HTML: &str = "text/html; charset=utf-8";

const ASSETS: &[(&str, &str, &str)] = &[
    ("/", HTML, include_str!("page/index.html")),
    (
        "/page.css",
        "text/css; charset=utf-8",
        include_str!("page/page.css"),
    ),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/frame.js", SCRIPT, include_str!("page/frame.js")),
    ("/home.js", SCRIPT, include_str!("page/home.js")),
    ("/study.js", SCRIPT, include_str!("page/study.js")),
    ("/chart.js", SCRIPT, include_str!("page/chart.js")),
    ("/model.js", SCRIPT, include_str!("page/model.js")),
    ("/table.js", SCRIPT, include_str!("page/table.js")),
];

/// Its media type and text, in which each reference to another asset carries the token.
pub fn asset(path: &str, token: &str) -> Option<(&'static str, String)> {
    let &(_, media_type, text) = ASSETS.iter().find(|(name, ..)| *name == path)?;
    let with_token = |text: String, (name, ..): &(&str, &str, &str)| {
        text.replace(
            &format!("\".{name}\""),
            &format!("\".{name}?token={token}\""),
        )
    };
    Some((media_type, ASSETS.iter().fold(text.to_owned(), with_token)))
}
