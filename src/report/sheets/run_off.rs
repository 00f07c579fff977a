//! The run-off's candidates and their records, for the Solvers sheet.

use super::columns;
use super::combinations::{performance_cells, performance_columns};
use crate::analysis::performance::Performance;
use crate::report::context::{FactorColumns, Part, ReportContext, by_part, shown_count};
use crate::report::document::{Block, ReportRow, ReportTable, Style, cells};

pub fn section(context: ReportContext) -> Vec<Block> {
    let parts = context.parts_where(|it| !it.group.run_off.is_empty());
    if parts.is_empty() {
        return Vec::new();
    }
    let shown = &parts[..shown_count(&parts)];
    let mut guide = format!(
        "The leading combinations ran again, and after each round the better half went on, so the finalists have the most trials. \
         The shaded one won, by these trials and the grid's together{}. These trials only choose; no test uses them.",
        context
            .chosen_over()
            .map_or(String::new(), |over| format!(", {over}"))
    );
    if shown.len() < parts.len() {
        guide += " The first cases are here; tables/run-off.csv has them all.";
    }
    let hidden = [
        "successes",
        "success_low",
        "success_high",
        "expected_low",
        "expected_high",
        "sd_result",
        "recommended",
    ];
    vec![
        Block::Subheading("Run-off".to_owned()),
        Block::Text(guide),
        Block::Table(table(context, shown).hiding(&hidden)),
    ]
}

pub fn table<'a>(context: ReportContext<'a>, parts: &[Part<'a>]) -> ReportTable<'a> {
    let factors = FactorColumns::of(parts.iter().map(|part| part.solver));
    let mut others = performance_columns(context);
    others.extend(columns(&[("recommended", "Recommended", Style::Label)]));
    by_part("run-off", factors.before(others), parts, move |part| {
        let factors = factors.clone();
        part.group
            .candidates()
            .into_iter()
            .map(move |(combination, trials)| {
                let performance =
                    Performance::of(part.data, part.instance, &trials, part.grid.horizon, true);
                let is_chosen = part.grid.recommended == Some(combination);
                let others = [performance_cells(context, &performance), cells![is_chosen]].concat();
                ReportRow::new(factors.cells(part.solver, combination, others), is_chosen)
            })
    })
}
