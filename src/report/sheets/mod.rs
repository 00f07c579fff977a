//! The content of each sheet, and of the tables that are also CSV files.

mod anova;
mod assumptions;
mod blocked;
mod combinations;
mod convergence;
mod cooling;
mod critical_difference;
mod distribution;
mod effect_plots;
mod effects;
mod instances;
mod interactions;
mod metric;
mod notes;
mod overview;
mod ranking;
mod regression;
mod results;
mod run_off;
mod solution;
mod solvers;
mod study;
pub mod summary;
mod summary_plots;
mod surface;
mod taguchi;
mod trials;
mod tuning;

use itertools::chain;

use super::context::ReportContext;
use super::document::{Page, ReportCell, ReportColumn, ReportTable, Style, Summary, Tab, cells};

/// The sheets behind the Summary that have something to show.
pub fn pages(context: ReportContext) -> Vec<Page> {
    let pages = [
        solvers::page,
        tuning::page,
        instances::page,
        effects::page,
        interactions::page,
        taguchi::page,
        surface::page,
        combinations::page,
        anova::page,
        regression::page,
        anova::pairs_page,
        assumptions::page,
        distribution::page,
        convergence::page,
        cooling::page,
        solution::page,
        trials::page,
        study::page,
    ];
    let pages = pages.into_iter().filter_map(|page| page(context));
    // A solution may be only words. Any other such sheet says why it has nothing, as Notes can.
    let (kept, empty): (Vec<_>, Vec<_>) =
        pages.partition(|page| page.has_figures() || page.tab == Tab::Solution);
    chain(notes::page(context, &empty), kept).collect()
}

/// Every file of tables/.
pub fn tables<'a>(
    context: ReportContext<'a>,
    summary: &'a Summary,
    pages: &[Page],
) -> Vec<ReportTable<'a>> {
    let parts = &context.parts();
    let instances: Vec<usize> = (0..context.data.instances.len()).collect();
    let mut tables = vec![
        anova::table(parts),
        anova::pairs(parts),
        regression::table(parts),
        regression::ratios(parts),
        effects::terms(parts),
        effects::levels(parts),
        effects::pooled(context),
        interactions::cells_table(parts),
        interactions::simple_effects(parts),
        anova::aliases(parts),
        blocked::table(context),
        taguchi::levels(parts),
        taguchi::factors(parts),
        surface::equation(parts),
        surface::anova(parts),
        surface::points(parts),
        combinations::table(context, parts),
        assumptions::table(parts),
        distribution::families(parts),
        distribution::fits(parts),
        solvers::summaries(context, &instances),
        solvers::tests(context, &instances),
        results::table(context, &instances),
        run_off::table(context, parts),
        tuning::settings_table(context, context.findings.tunings.iter().collect()),
        tuning::gains_table(context),
        ranking::stratified_tests(context),
        ranking::ranks(context),
        ranking::ranked_pairs(context),
        ranking::wins(context),
        instances::table(context),
        convergence::table(parts),
        cooling::table(context, parts),
        solution::table(context),
        study::table(context),
        notes::table(context),
        notes::diagnoses_table(context),
        summary::table("summary", &summary.findings),
        summary::table("headlines", &summary.sections),
        charts(summary, pages),
    ];
    tables.extend(
        summary
            .sections
            .iter()
            .filter_map(|section| section.table()),
    );
    tables
}

fn charts(summary: &Summary, pages: &[Page]) -> ReportTable<'static> {
    let on_summary = summary.plots.iter().map(|plot| (Tab::Summary, plot));
    let on_pages = pages
        .iter()
        .flat_map(|page| page.plots().map(|plot| (page.tab, plot)));
    let mut rows = Vec::new();
    for (tab, plot) in on_summary.chain(on_pages) {
        for series in &plot.series {
            for (place, [x, y]) in series.known_points() {
                let category = plot.categories.get(place);
                let (x, bounds) = (category.is_none().then_some(x), series.bounds.get(place));
                let [low, high] = [0, 1].map(|end| Some((*bounds?)?[end]));
                let names = cells![tab.name(), &plot.title, &series.name, category];
                let [lowest, highest] =
                    [0, 1].map(|end| Some((*series.whiskers.get(place)?)?[end]));
                rows.push([names, cells![x, y, low, high, lowest, highest]].concat());
            }
        }
    }
    let columns = csv_columns("sheet,chart,series,category,x,y,low,high,lowest,highest");
    ReportTable::new("charts", columns, rows)
}

/// Columns from their keys, headings and styles.
fn columns(specifications: &[(&str, &str, Style)]) -> Vec<ReportColumn> {
    specifications
        .iter()
        .map(|&(key, heading, style)| ReportColumn::new(key, heading, style))
        .collect()
}

/// The columns of a table that is only a CSV file, from its header.
fn csv_columns(header: &str) -> Vec<ReportColumn> {
    let column = |key| ReportColumn::new(key, "", Style::Label);
    header.split(',').map(column).collect()
}

/// A value for each of three cells, which are all empty without an estimate.
fn transposed(estimate: Option<[f64; 3]>) -> [Option<f64>; 3] {
    estimate.map_or([None; 3], |values| values.map(Some))
}

/// A column of labels, then columns of values that share a number format.
fn matrix_columns(
    corner: String,
    headings: impl Iterator<Item = String>,
    style: Style,
) -> Vec<ReportColumn> {
    let values = headings.map(|heading| ReportColumn::new("value", heading, style));
    chain([ReportColumn::new("", corner, Style::Label)], values).collect()
}

fn matrix_row(label: impl Into<ReportCell>, values: &[Option<f64>]) -> Vec<ReportCell> {
    chain([label.into()], values.iter().map(|&value| value.into())).collect()
}
