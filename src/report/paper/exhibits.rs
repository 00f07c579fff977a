//! The report's figures and tables, each with a file name and a caption that stands on its own.

use std::collections::HashSet;

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::report::document::{Page, Plot, Summary, Tab};
use crate::report::excerpt::{BlockExcerpt, PageExcerpt, RowLimits, TableExcerpt};
use crate::report::phrase::{only_if, shortened};

const ROW_LIMITS: RowLimits = RowLimits {
    table: 1000,
    page_cells: 100_000,
};
/// Windows allows a whole path 260 characters.
const MAX_NAME_CHARS: usize = 72;
const MAX_TITLE_CHARS: usize = 200;

pub struct Exhibit {
    pub tab: Tab,
    /// Lower-case letters, digits and hyphens. No other figure, or no other table, has it.
    pub name: String,
    pub caption: String,
    pub content: ExhibitContent,
}

pub enum ExhibitContent {
    Figure(Box<Plot>),
    Table(TableExcerpt),
}

impl Exhibit {
    pub fn plot(&self) -> Option<&Plot> {
        match &self.content {
            ExhibitContent::Figure(plot) => Some(plot),
            ExhibitContent::Table(_) => None,
        }
    }

    /// `above` are the headings over it.
    fn figure(tab: Tab, above: [&str; 2], plot: Plot) -> Self {
        let title = plot.title.to_lowercase();
        let is_news = |heading: &&str| {
            !heading
                .split(" on ")
                .all(|it| title.contains(&it.to_lowercase()))
        };
        let above = Vec::from_iter(above.into_iter().filter(is_news));
        let titles = [&[plot.title.as_str()][..], &above].concat();
        Self {
            tab,
            name: file_name(tab, &titles),
            caption: caption(&titles, &plot.caption),
            content: ExhibitContent::Figure(Box::new(plot)),
        }
    }

    fn table(tab: Tab, title: &str, above: [&str; 2], table: TableExcerpt) -> Self {
        let notice = table.truncation_notice(tab, true).unwrap_or_default();
        let title = match above {
            ["", ""] => title.to_owned(),
            [heading, ""] => format!("{title}: {heading}"),
            ["", subheading] => subheading.to_owned(),
            [heading, subheading] => format!("{subheading} ({heading})"),
        };
        let kind = only_if(
            above[1].is_empty() && slug(table.name) != slug(tab.name()),
            table.name,
        );
        Self {
            tab,
            name: file_name(tab, &[above[0], above[1], kind]),
            caption: caption(&[&title], &notice),
            content: ExhibitContent::Table(table),
        }
    }
}

/// In the report's order, without the lists of trials and of notes.
pub fn all(summary: &Summary, pages: Vec<Page>) -> Vec<Exhibit> {
    let mut exhibits = Vec::new();
    for section in &summary.sections {
        let excerpt = |mut table| TableExcerpt::of(&mut table, ROW_LIMITS.table, None);
        let exhibit = |table| Exhibit::table(Tab::Summary, "", ["", section.heading], table);
        exhibits.extend(section.table().and_then(excerpt).map(exhibit));
    }
    let elsewhere = Vec::from_iter(pages.iter().flat_map(Page::plots));
    let is_own = |plot: &&Plot| !elsewhere.iter().any(|other| is_same(plot, other));
    let own = summary.plots.iter().filter(is_own);
    exhibits.extend(own.map(|plot| Exhibit::figure(Tab::Summary, ["", ""], plot.clone())));
    for mut page in pages {
        if ![Tab::Trials, Tab::Notes].contains(&page.tab) {
            add_page(PageExcerpt::of(&mut page, ROW_LIMITS), &mut exhibits);
        }
    }
    let mut taken = HashSet::new();
    for exhibit in &mut exhibits {
        let (stem, is_figure) = (exhibit.name.clone(), exhibit.plot().is_some());
        let mut count = 1;
        while !taken.insert((is_figure, exhibit.name.clone())) {
            count += 1;
            exhibit.name = format!("{stem}-{count}");
        }
    }
    exhibits
}

fn is_same(a: &Plot, b: &Plot) -> bool {
    let [first, second] = [a, b].map(|plot| plot.series.iter().map(|it| (&it.name, &it.points)));
    a.title == b.title && first.eq(second)
}

fn add_page(page: PageExcerpt, exhibits: &mut Vec<Exhibit>) {
    let (mut heading, mut subheading) = (String::new(), String::new());
    for block in page.blocks {
        let (table, plots) = match block {
            BlockExcerpt::Heading(text) => {
                (heading, subheading) = (text, String::new());
                continue;
            }
            BlockExcerpt::Subheading(text) => {
                subheading = text;
                continue;
            }
            BlockExcerpt::Text(_) => continue,
            BlockExcerpt::Table(table) => (Some(table), Vec::new()),
            BlockExcerpt::Plots(plots) => (None, plots),
            BlockExcerpt::Beside(table, plot) => (Some(table), vec![*plot]),
        };
        let (above, has_table) = ([heading.as_str(), &subheading], table.is_some());
        exhibits.extend(table.map(|table| Exhibit::table(page.tab, &page.title, above, table)));
        exhibits.extend(
            plots
                .into_iter()
                .map(|plot| Exhibit::figure(page.tab, above, plot)),
        );
        // A subheading speaks of one table, and of the charts before it.
        if has_table {
            subheading.clear();
        }
    }
}

fn caption(titles: &[&str], explanation: &str) -> String {
    let sentence = |title: &&str| shortened(title.trim_end_matches('.'), MAX_TITLE_CHARS) + ".";
    let sentences = titles.iter().map(sentence).join(" ");
    format!("{sentences} {explanation}").trim_end().to_owned()
}

/// What follows a comma or a bracket in a title tends to be a result, and would change the name.
fn file_name(tab: Tab, titles: &[&str]) -> String {
    let starts = titles
        .iter()
        .flat_map(|it| it.split(", with ").next()?.split(" (").next());
    let mut name = slug(&format!("{} {}", tab.name(), { starts }.join(" ")));
    if name.len() > MAX_NAME_CHARS {
        name.truncate(name[..=MAX_NAME_CHARS].rfind('-').unwrap_or(MAX_NAME_CHARS));
    }
    name
}

fn slug(text: &str) -> String {
    let bare = String::from_iter(text.nfkd().filter(|&it| !is_combining_mark(it)));
    let words = bare.split(|it: char| !it.is_ascii_alphanumeric());
    words.filter(|it| !it.is_empty()).join("-").to_lowercase()
}
