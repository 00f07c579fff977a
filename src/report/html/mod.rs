//! Lays the Summary and the pages out as one web page that needs no other file.

mod table;

use base64::prelude::{BASE64_STANDARD, Engine};
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::document::{Paragraph, Plot, Summary, Tab, Tone};
use super::excerpt::{BlockExcerpt, PageExcerpt, RowLimits, TableExcerpt};
use super::figure::{self, svg};
use super::markup::{Escaped, put};
use super::phrase::only_if;

pub const ROW_LIMITS: RowLimits = RowLimits {
    table: 250,
    page_cells: 8000,
};
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("sort.js");
/// Of a chart and of a map, in pixels.
const FIGURE_WIDTHS: [f64; 2] = [420.0, 680.0];

/// `is_study` is false for an outside table.
pub fn render(summary: &Summary, pages: &[PageExcerpt], is_study: bool) -> String {
    // A browser reads CR LF as LF before it checks a hash, and a checkout may have either.
    let [style, script] = [STYLE, SCRIPT].map(|source| source.replace('\r', ""));
    let [style_hash, script_hash] =
        [&style, &script].map(|source| BASE64_STANDARD.encode(Sha256::digest(source)));
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
         style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; img-src data:; \
         base-uri 'none'; form-action 'none'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{}</title>\n<style>{style}</style></head>\n\
         <body><nav aria-label=\"Sheets\">",
        Escaped(&summary.title)
    );
    let tabs = pages.iter().map(|page| page.tab);
    let tabs = Vec::from_iter([Tab::Summary].into_iter().chain(tabs));
    for &tab in &tabs {
        put!(html, "<a href=\"#{}\">{}</a>", anchor(tab), tab.name());
    }
    html += "</nav>\n<main>";
    html += &summary_section(summary, &tabs);
    let sections = pages.par_iter().map(|it| page_section(it, is_study));
    html.extend(sections.collect::<Vec<String>>());
    put!(html, "</main>\n<script>{script}</script></body></html>\n");
    html
}

fn anchor(tab: Tab) -> String {
    tab.name().to_lowercase().replace(' ', "-")
}

fn opening(tab: Tab, heading: &str, title: &str, guide: &str) -> String {
    let (id, title, guide) = (anchor(tab), Escaped(title), Escaped(guide));
    format!("<section id=\"{id}\"><{heading}>{title}</{heading}><p class=\"guide\">{guide}</p>\n")
}

fn summary_section(summary: &Summary, tabs: &[Tab]) -> String {
    let mut html = opening(Tab::Summary, "h1", &summary.title, &summary.guide);
    html += "<div class=\"overview\"><div>";
    for section in summary.sections.iter().filter(|it| !it.is_empty()) {
        put!(html, "<h2>{}</h2>", Escaped(section.heading));
        let excerpt = |mut table| TableExcerpt::of(&mut table, usize::MAX, None);
        if let Some(excerpt) = section.table().and_then(excerpt) {
            table::write(&excerpt, section.heading, &mut html);
        }
        for paragraph in &section.paragraphs {
            finding(paragraph, tabs, &mut html);
        }
    }
    html += "</div>";
    figures(&summary.plots, &mut html);
    html + "</div></section>\n"
}

fn finding(paragraph: &Paragraph, tabs: &[Tab], html: &mut String) {
    let tone = match paragraph.tone {
        Tone::Plain => "",
        Tone::Key => " key",
        Tone::Caution => " caution",
    };
    let (topic, text) = (Escaped(&paragraph.topic), Escaped(&paragraph.text));
    let topic = match tabs.contains(&paragraph.evidence) && !paragraph.topic.is_empty() {
        true => format!("<a href=\"#{}\">{topic}</a>", anchor(paragraph.evidence)),
        false => topic.to_string(),
    };
    put!(
        html,
        "<p class=\"finding{tone}\"><b>{topic}</b> <span>{text}</span></p>\n"
    );
}

fn page_section(page: &PageExcerpt, is_study: bool) -> String {
    let mut html = opening(page.tab, "h2", &page.title, &page.guide);
    let mut heading = &page.title;
    let table = |excerpt: &TableExcerpt, heading: &str, html: &mut String| {
        if let Some(notice) = excerpt.truncation_notice(page.tab, is_study) {
            put!(html, "<p class=\"guide\">{notice}</p>");
        }
        table::write(excerpt, heading, html);
    };
    for block in &page.blocks {
        match block {
            BlockExcerpt::Heading(text) => {
                heading = text;
                put!(html, "<h3>{}</h3>", Escaped(text));
            }
            BlockExcerpt::Subheading(text) => put!(html, "<h4>{}</h4>", Escaped(text)),
            BlockExcerpt::Text(text) => put!(html, "<p>{}</p>\n", Escaped(text)),
            BlockExcerpt::Table(excerpt) => table(excerpt, heading, &mut html),
            BlockExcerpt::Plots(plots) => figures(plots, &mut html),
            BlockExcerpt::Beside(excerpt, plot) => {
                html += "<div class=\"beside\"><div>";
                table(excerpt, heading, &mut html);
                html += "</div>";
                chart(plot, &mut html);
                html += "</div>";
            }
        }
    }
    html + "</section>\n"
}

fn figures(plots: &[Plot], html: &mut String) {
    *html += "<div class=\"figures\">";
    plots.iter().for_each(|plot| chart(plot, html));
    *html += "</div>";
}

fn chart(plot: &Plot, html: &mut String) {
    let scene = figure::draw(plot, FIGURE_WIDTHS[usize::from(plot.is_map)]);
    let (class, title) = (only_if(plot.is_map, " class=\"map\""), Escaped(&plot.title));
    let picture = svg::inline(&scene, &plot.title);
    put!(html, "<figure{class}><b>{title}</b>{picture}");
    if !plot.caption.is_empty() {
        put!(html, "<figcaption>{}</figcaption>", Escaped(&plot.caption));
    }
    *html += "</figure>\n";
}
