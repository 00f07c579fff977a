//! The Solution sheet: the best answer on each instance, in the problem's own terms.

use std::iter::{repeat, zip};

use super::csv_columns;
use crate::plan::{BestAnswer, Results};
use crate::report::context::ReportContext;
use crate::report::document::Style::{self, Figure, Label};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportCell, ReportColumn, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{capitalised, only_if, shortened};

use crate::report::sentences::solution::{InstanceBest, answers, of_instance};
use crate::search::{Layer, Listing, Point};

/// How many instances are drawn, and how many cells of listings the sheet takes.
const MAX_DRAWN: usize = 12;
const MAX_CELLS: usize = 100_000;
const MAX_POINTS: usize = 100_000;
const MAX_COLUMNS: usize = 200;
const MAX_TEXT_CHARS: usize = 3000;

pub fn page(context: ReportContext) -> Option<Page> {
    let (results, mut blocks, mut room) = (context.results?, Vec::new(), MAX_CELLS);
    let answers = answers(results);
    for (index, found) in results.instances.iter().enumerate() {
        let Some(best) = &found.best else { continue };
        let name = &results.study.instances[index].name;
        blocks.push(Block::Heading(name.clone()));
        blocks.push(Block::Text(provenance(
            results,
            index,
            best,
            &answers[index],
        )));
        let Some(description) = &best.description else {
            let solution = &results.trials[best.trial].outcome.solution;
            blocks.push(Block::Text(shortened(solution, MAX_TEXT_CHARS)));
            continue;
        };
        blocks.push(Block::Text(description.facts.join(" ")));
        if index < MAX_DRAWN {
            blocks.push(Block::plots([drawing(name, &description.drawing)]));
        }
        for listing in description.listings.iter().filter(|it| !it.rows.is_empty()) {
            blocks.push(Block::Subheading(capitalised(&listing.title)));
            let size = listing.rows.len() * listing.columns.len();
            blocks.push(if size <= room && listing.columns.len() <= MAX_COLUMNS {
                room -= size;
                Block::Table(listing_table(listing))
            } else {
                Block::Text("This table is in tables/solution.csv.".to_owned())
            });
        }
    }
    let guide = "The best answer of any trial. The Trials sheet has every trial's own answer, and the replay command runs any trial again.";
    Page::new(Tab::Solution, "The best solution found", guide, blocks)
}

fn provenance(results: &Results, index: usize, best: &BestAnswer, answer: &InstanceBest) -> String {
    let trial = &results.trials[best.trial];
    let config = &results.study.configs[trial.config];
    let settings = results.designs[trial.config].format(trial.combination);
    let settings = only_if(!settings.is_empty(), format!(" with {settings}"));
    let what = if answer.value.is_some() {
        "This solution"
    } else {
        "The attempt below is not feasible. It"
    };
    format!(
        "{} {what} comes from trial {}: {}{settings}.",
        of_instance(results, index, answer),
        trial.number,
        config.label
    )
}

fn listing_table(listing: &Listing) -> ReportTable<'_> {
    let column = |(place, name): (usize, &String)| {
        let cells = listing
            .rows
            .iter()
            .map(|row| ReportCell::from(row.get(place)));
        let numbers: Vec<f64> = cells.filter_map(|cell| cell.number()).collect();
        let style = match numbers[..] {
            [] => Label,
            _ if numbers.iter().all(|number| number.fract() == 0.0) => Style::Count,
            _ => Style::Result,
        };
        // An empty heading would hide the column.
        let heading = if name.is_empty() { " " } else { name };
        ReportColumn::new("", capitalised(heading), style)
    };
    let columns = listing.columns.iter().enumerate().map(column).collect();
    let rows = listing.rows.iter().map(|row| {
        let cells = (0..listing.columns.len()).map(|place| row.get(place).into());
        cells.collect::<Vec<ReportCell>>()
    });
    ReportTable::new("", columns, rows)
}

fn drawing(name: &str, layers: &[Layer]) -> Option<Plot> {
    let series = |layer: &Layer| match layer {
        Layer::Points { name, points } => Series::new(name, Mark::Dots, points.clone()),
        Layer::Lines { name, paths } => Series::new(name, Mark::Line, polyline(paths)),
    };
    let series: Vec<Series> = layers.iter().map(series).collect();
    let points: usize = series.iter().map(|series| series.points.len()).sum();
    let [x, y] = ["x", "y"].map(|title| Axis::new(title, Figure));
    let mut plot = Plot::scatter(format!("The best solution on {name}"), x, y, series)?;
    plot.is_map = true;
    (points <= MAX_POINTS).then_some(plot)
}

/// The paths with a gap between each two. One that starts where the last ended continues it,
/// since LibreOffice drops a point that is repeated across a gap.
fn polyline(paths: &[Vec<Point>]) -> Vec<Option<Point>> {
    let mut points = Vec::new();
    for path in paths.iter().filter(|path| !path.is_empty()) {
        let continues = points.last() == Some(&Some(path[0]));
        if !continues && !points.is_empty() {
            points.push(None);
        }
        points.extend(path[usize::from(continues)..].iter().copied().map(Some));
    }
    points
}

/// Every cell of every listing, since their shapes differ.
pub fn table(context: ReportContext) -> ReportTable {
    let instances = context
        .results
        .into_iter()
        .flat_map(|results| zip(&results.study.instances, &results.instances));
    let listings = instances.flat_map(|(instance, found)| {
        let description = found.best.iter().flat_map(|best| &best.description);
        repeat(&instance.name).zip(description.flat_map(|it| &it.listings))
    });
    let rows = listings.flat_map(|(instance, listing)| {
        zip(1_usize.., &listing.rows).flat_map(move |(number, row)| {
            zip(&listing.columns, row)
                .map(move |(column, value)| cells![instance, &listing.title, number, column, value])
        })
    });
    let columns = csv_columns("instance,table,row,column,value");
    ReportTable::new("solution", columns, rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_stands_only_between_paths_that_do_not_meet() {
        let [a, b, c] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
        assert_eq!(
            polyline(&[vec![a, b], vec![b, c], vec![a, c]]),
            [Some(a), Some(b), Some(c), None, Some(a), Some(c)]
        );
    }
}
