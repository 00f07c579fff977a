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
const MAX_NOTE_CHARS: usize = 800;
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

    /// `context` are those of the headings over it that tell it from others of its title.
    fn figure(tab: Tab, context: &[&str], subheading: &str, plot: Plot) -> Self {
        let is_news = !plot
            .title
            .to_lowercase()
            .contains(&subheading.to_lowercase());
        let titles = [&[plot.title.as_str()], context].concat();
        let said = titles.iter().copied().chain(is_news.then_some(subheading));
        Self {
            tab,
            name: file_name(tab, &titles),
            caption: caption(&said.unique().collect_vec(), &plot.caption),
            content: ExhibitContent::Figure(Box::new(plot)),
        }
    }

    /// `above` are its heading and subheading, and `variant` what tells it from a table like it.
    fn table(tab: Tab, title: &str, above: [&str; 2], variant: &str, table: TableExcerpt) -> Self {
        let notice = table.truncation_notice(tab, true).unwrap_or_default();
        let titles = if above[1].is_empty() {
            [title, above[0]]
        } else {
            above
        };
        let title = titles.iter().filter(|it| !it.is_empty()).join(": ");
        let is_named = above[1].is_empty() && slug(table.name) != slug(tab.name());
        Self {
            tab,
            name: file_name(
                tab,
                &[above[0], variant, above[1], only_if(is_named, table.name)],
            ),
            caption: caption(&[&title, variant], &notice),
            content: ExhibitContent::Table(table),
        }
    }
}

/// The words just above a table, which may limit it. LaTeX has bold type for shading.
fn note(texts: &[String]) -> String {
    let all = texts.join(" ");
    let kept = texts.last().filter(|_| all.len() > MAX_NOTE_CHARS);
    shortened(kept.unwrap_or(&all), MAX_NOTE_CHARS).replace(" shaded ", " bold ")
}

/// In the report's order, without the lists of trials and of notes.
pub fn all(summary: &Summary, pages: Vec<Page>) -> Vec<Exhibit> {
    let mut exhibits = Vec::new();
    for section in &summary.sections {
        let excerpt = |mut table| TableExcerpt::of(&mut table, ROW_LIMITS.table, None);
        let exhibit = |table| Exhibit::table(Tab::Summary, "", ["", section.heading], "", table);
        exhibits.extend(section.table().and_then(excerpt).map(exhibit));
    }
    let elsewhere = Vec::from_iter(pages.iter().flat_map(Page::plots));
    let is_own = |plot: &&Plot| !elsewhere.iter().any(|other| is_same(plot, other));
    let own = summary.plots.iter().filter(is_own);
    exhibits.extend(own.map(|plot| Exhibit::figure(Tab::Summary, &[], "", plot.clone())));
    for mut page in pages {
        if ![Tab::Trials, Tab::Notes].contains(&page.tab) {
            let repeated = page
                .plots()
                .map(|it| it.title.clone())
                .duplicates()
                .collect_vec();
            add_page(
                PageExcerpt::of(&mut page, ROW_LIMITS),
                &repeated,
                &mut exhibits,
            );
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

/// `repeated` are the titles that several of its charts have.
fn add_page(page: PageExcerpt, repeated: &[String], exhibits: &mut Vec<Exhibit>) {
    let (mut heading, mut subheading) = (String::new(), String::new());
    // The headings of the last table's values, if it stood under the same subheading.
    let mut earlier: Option<Vec<String>> = None;
    let mut texts = Vec::new();
    for block in page.blocks {
        let just_above = std::mem::take(&mut texts);
        let (table, plots) = match block {
            BlockExcerpt::Heading(text) => {
                (heading, subheading, earlier) = (text, String::new(), None);
                continue;
            }
            BlockExcerpt::Subheading(text) => {
                (subheading, earlier) = (text, None);
                continue;
            }
            BlockExcerpt::Text(text) => {
                texts = [just_above, vec![text]].concat();
                continue;
            }
            BlockExcerpt::Table(table) => (Some(table), Vec::new()),
            BlockExcerpt::Plots(plots) => (None, plots),
            BlockExcerpt::Beside(table, plot) => (Some(table), vec![*plot]),
        };
        let headings = |it: &TableExcerpt| {
            it.columns[1..]
                .iter()
                .map(|it| it.heading.clone())
                .collect()
        };
        let headings = table.as_ref().map(headings);
        // A subheading speaks of one table, the charts before it, and other tables of its shape.
        if earlier.is_some() && earlier != headings {
            subheading.clear();
        }
        let above = [heading.as_str(), &subheading];
        if let Some(table) = table {
            let is_variant = earlier == headings;
            let variant = only_if(is_variant, table.columns[0].heading.clone());
            let mut exhibit = Exhibit::table(page.tab, &page.title, above, &variant, table);
            if !just_above.is_empty() {
                exhibit.caption += &format!(" {}", note(&just_above));
            }
            exhibits.push(exhibit);
            earlier = headings;
        }
        for plot in plots {
            let context = only_if(repeated.contains(&plot.title), &above[..]);
            exhibits.push(Exhibit::figure(page.tab, context, above[1], plot));
        }
    }
}

fn caption(titles: &[&str], explanation: &str) -> String {
    let sentence = |title: &&str| shortened(title.trim_end_matches('.'), MAX_TITLE_CHARS) + ".";
    let sentences = titles
        .iter()
        .filter(|it| !it.is_empty())
        .map(sentence)
        .join(" ");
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
