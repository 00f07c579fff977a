//! The Interactions sheet: heat maps and charts of two factors at a time.

use itertools::{Itertools, iproduct};

use super::effects::verdict;
use super::metric::Metric;
use super::{columns, csv_columns, matrix_columns, matrix_row};
use crate::analysis::grid::{Method, level_totals};
use crate::report::context::{Part, ReportContext, by_part, sections};
use crate::report::document::Style::{Label, P};
use crate::report::document::{
    Block, Mark, Page, Plot, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{self, capitalised, factor_title, level_names, p_value};
use crate::report::sentences::interactions::interactions;
use crate::report::sentences::joined;

/// A pair with more cells than this has no table.
const MAX_CELLS: usize = 10_000;
/// How many pairs are drawn, however few interact, and however many.
const DRAWN: [usize; 2] = [3, 15];

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = "Two settings interact when the effect of one depends on the other: the lines of their chart are then not parallel. \
                 In each heat map, darker is better. Both average over any other factors.";
    let parts = context.parts_where(|&part| !drawn_pairs(part).is_empty());
    let blocks = sections(&parts, section, simple_effects);
    Page::new(Tab::Interactions, "Settings two at a time", guide, blocks)
}

/// Each pair of factors, the one with more levels first.
fn pairs(part: Part) -> Vec<[usize; 2]> {
    let size = |factor: usize| part.factor(factor).levels.len();
    let has_levels =
        !part.solver.modelling.is_smooth() || part.grid.anova(Method::ResultAnova).is_some();
    (0..part.solver.factors.len())
        .filter(|_| has_levels)
        .array_combinations()
        .filter(|&[a, b]| size(a).min(size(b)) > 1 && size(a) * size(b) <= MAX_CELLS)
        .map(|[a, b]| if size(a) >= size(b) { [a, b] } else { [b, a] })
        .collect()
}

/// Not those whose cells differ in other factors too, which would pass for their interaction.
fn drawn_pairs(part: Part) -> Vec<[usize; 2]> {
    let design = &part.grid.design;
    let is_clear = |&[a, b]: &[usize; 2]| {
        let term = [a.min(b), a.max(b)];
        let first = design
            .aliases_of(&term)
            .first()
            .map_or(&term[..], Vec::as_slice);
        design
            .aliases
            .as_ref()
            .is_none_or(|it| it.testable.iter().any(|it| it == first))
            && term.iter().all(|&it| part.factor(it).unused.is_none())
    };
    pairs(part)
        .into_iter()
        .filter(|_| design.surface.is_none())
        .filter(is_clear)
        .collect()
}

fn section(part: Part) -> Vec<Block> {
    let effects = part.grid.trusted().map(|(_, effects)| effects);
    let term = |[first, second]: [usize; 2]| {
        let pair = [first.min(second), first.max(second)];
        effects?.term(
            part.grid
                .design
                .aliases_of(&pair)
                .first()
                .map_or(&pair, Vec::as_slice),
        )
    };
    let mut pairs = drawn_pairs(part);
    let p = |pair| term(pair)?.p.ok();
    pairs.sort_by(|&a, &b| p(a).unwrap_or(1.0).total_cmp(&p(b).unwrap_or(1.0)));
    let mut sentences = effects.map_or(Vec::new(), |effects| interactions(part, effects));
    if sentences.is_empty() && pairs.iter().any(|&pair| p(pair).is_some()) {
        sentences.push("No two settings clearly interact.".to_owned());
    }
    let may_interact = |pair: &&[usize; 2]| p(**pair).is_none_or(|p| p < part.data.alpha);
    let drawn = pairs
        .iter()
        .filter(may_interact)
        .count()
        .clamp(DRAWN[0], DRAWN[1]);
    if pairs.len() > drawn {
        sentences.push(format!(
            "The {drawn} strongest of {} pairs are drawn; tables/interactions.csv has them all.",
            pairs.len()
        ));
    }
    let mut blocks = vec![Block::Text(joined(sentences))];
    for pair in pairs.into_iter().take(drawn) {
        let finding = term(pair).map_or(String::new(), |term| match term.p {
            Ok(p) => {
                let is_aliased = !part.grid.design.aliases_of(&term.factors).is_empty();
                let name = phrase::only_if(
                    is_aliased,
                    format!(" {}", part.term_name(&term.factors, " × ")),
                );
                format!(
                    " (the interaction{name}: {}, {})",
                    verdict(term),
                    p_value(p)
                )
            }
            Err(_) => " (the interaction cannot be tested)".to_owned(),
        });
        let factors = phrase::term(part.solver, &pair, " and ");
        let heading = format!("{} by {factors}{finding}", Metric::of(part).name(part));
        blocks.push(Block::Subheading(capitalised(&heading)));
        blocks.push(heat_map(part, pair));
    }
    if effects.is_some_and(|effects| !effects.dependences.is_empty()) {
        let heading = "Simple effects: one factor, tested at each level of another";
        blocks.push(Block::Subheading(heading.to_owned()));
        blocks.push(Block::Table(simple_effects(&[part])));
    }
    blocks
}

fn heat_map(part: Part, pair: [usize; 2]) -> Block {
    let metric = Metric::of(part);
    let [down, across] = pair.map(|factor| part.factor(factor));
    let values = metric.values(part, &pair);
    let name = |level| format!("{} {level}", across.name);
    let names: Vec<String> = across.levels.iter().map(name).collect();
    let headings = names.iter().map(|name| capitalised(name));
    let columns = matrix_columns(capitalised(&down.name), headings, metric.style());
    let rows = down.levels.iter().zip(values.chunks(names.len()));
    let rows = rows.map(|(level, values)| matrix_row(level, values));
    let mut table = ReportTable::new("", columns, rows.collect_vec());
    table.heat = Some(metric.better(part));
    let line = |(place, name): (usize, &String)| {
        let column = values.iter().skip(place).step_by(names.len());
        Series::of_values(name, Mark::LineWithDots, column.copied())
    };
    let title = part.titled(&phrase::term(part.solver, &pair, " and "));
    let x = capitalised(&factor_title(down));
    let lines = names.iter().enumerate().map(line).collect();
    match Plot::by_category(title, &x, level_names(down), metric.axis(part), lines) {
        Some(plot) => Block::Beside(table, Box::new(plot)),
        None => Block::Table(table),
    }
}

pub fn cells_table<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = csv_columns(
        "factor,level,other_factor,other_level,trials,success_rate,mean_time,mean_result",
    );
    by_part("interactions", columns, parts, |part| {
        pairs(part).into_iter().flat_map(move |pair| {
            let [first, second] = pair.map(|factor| part.factor(factor));
            let totals = level_totals(part.solver, part.group, &pair);
            let cells = iproduct!(&first.levels, &second.levels).zip(totals);
            cells.map(move |((level, other), totals)| {
                let mut row = cells![&first.name, level, &second.name, other, totals.trials];
                let success = part.context.success_rate(&totals);
                row.extend(cells![success, totals.time.mean(), totals.result.mean()]);
                row
            })
        })
    })
}

pub fn simple_effects<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = columns(&[
        ("factor", "Effect of", Label),
        ("within", "When", Label),
        ("level", "Is", Label),
        ("adjusted_p", "Adjusted p", P),
        ("best_level", "Best level there", Label),
        ("verdict", "Verdict", Label),
    ]);
    by_part("simple-effects", columns, parts, |part| {
        let effects = part.grid.trusted().into_iter();
        let ways = effects.flat_map(|(_, effects)| &effects.dependences);
        ways.flat_map(move |way| {
            way.slices.iter().map(move |slice| {
                let p = slice.adjusted_p.ok();
                let matters = p.map(|p| p < part.data.alpha);
                let verdict = match matters {
                    Some(true) => "matters",
                    Some(false) => "no clear effect",
                    None => "cannot be tested",
                };
                let [factor, within] = [way.factor, way.within].map(|it| &part.factor(it).name);
                let level = part.level(way.within, slice.level);
                let best = slice.best.map(|best| part.level(way.factor, best));
                let cells = cells![factor, within, level, p, best, verdict];
                ReportRow::new(cells, matters == Some(true))
            })
        })
    })
}

/// The chart of the strongest interaction.
pub fn overview(part: Part) -> Option<Plot> {
    section(part).into_iter().find_map(|block| match block {
        Block::Beside(_, plot) => Some(*plot),
        _ => None,
    })
}
