//! What a report is about, and its parts: one for each solver on each instance.

use itertools::Itertools;

use super::document::{Block, ReportCell, ReportColumn, ReportRow, ReportTable, Style, Tab, cells};
use super::phrase::{self, capitalised, only_if, shortened, tolerance};
use crate::analysis::comparison::{Comparison, SolverSummary};
use crate::analysis::grid::{GroupAnalysis, Method};
use crate::analysis::tuning::{TunedSetting, TuningFindings};
use crate::analysis::{
    Analysis, Dataset, Factor, Group, InstanceInfo, Measure, Observation, SolverInfo, TrialSummary,
};
use crate::plan::Results;
use crate::search::Outcome;
use crate::study::Study;

/// How many parts get a section on a sheet. All are in its closing list.
const MAX_SECTIONS: usize = 8;
/// How many instances get a chart that compares the solvers.
pub const MAX_CHARTED_INSTANCES: usize = 12;
const MAX_TITLE_CHARS: usize = 80;

#[derive(Clone, Copy)]
pub struct ReportContext<'a> {
    pub data: &'a Dataset,
    pub findings: &'a Analysis,
    /// `None` for an outside table.
    pub results: Option<&'a Results>,
}

#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub context: ReportContext<'a>,
    pub data: &'a Dataset,
    pub group: &'a Group,
    pub grid: &'a GroupAnalysis,
    pub solver: &'a SolverInfo,
    pub instance: &'a InstanceInfo,
}

impl<'a> ReportContext<'a> {
    pub fn part(self, index: usize) -> Part<'a> {
        let group = &self.data.groups[index];
        Part {
            context: self,
            data: self.data,
            group,
            grid: &self.findings.grids[index],
            solver: self.data.solver(group),
            instance: self.data.instance(group),
        }
    }

    pub fn parts(self) -> Vec<Part<'a>> {
        self.parts_where(|_| true)
    }

    /// Of those that have a grid.
    pub fn parts_where(self, keep: impl FnMut(&Part<'a>) -> bool) -> Vec<Part<'a>> {
        (0..self.data.groups.len())
            .map(|index| self.part(index))
            .filter(|part| !part.group.grid.is_empty())
            .filter(keep)
            .collect()
    }

    pub fn tuning(self, solver: usize) -> Option<&'a TuningFindings> {
        self.findings
            .tunings
            .iter()
            .find(|found| found.solver == solver)
    }

    /// "population 50" and the like, for a combination or else for what tuning chose.
    pub fn settings(self, solver: usize, combination: Option<usize>) -> Vec<String> {
        let (Some(found), Some(results)) = (self.tuning(solver), self.results) else {
            let info = &self.data.solvers[solver];
            return combination
                .map(|it| phrase::settings(info, it, None))
                .unwrap_or_default();
        };
        let setting = |it: &TunedSetting| {
            let unit = results.study.configs[solver]
                .setting(&it.parameter)
                .and_then(|setting| setting.unit);
            let unit = unit.map_or(String::new(), |unit| format!(" ({unit})"));
            Some(format!(
                "{} {}{unit}",
                it.parameter.name,
                it.tuned.as_ref()?
            ))
        };
        found.settings.iter().filter_map(setting).collect()
    }

    pub fn has_several_instances(self) -> bool {
        self.data.instances.len() > 1
    }

    /// Where settings were chosen, if that was on several instances.
    pub fn chosen_over(self) -> Option<&'static str> {
        let training = self
            .results
            .map_or(self.data.instances.len(), |it| it.study.training().len());
        (training > 1).then_some(match training < self.data.instances.len() {
            true => "over all but the test instances",
            false => "over all instances",
        })
    }

    /// "iterations".
    pub fn time_noun(self) -> &'a str {
        self.data.time.as_ref().map_or("time", |time| &time.noun)
    }

    /// "cost".
    pub fn result_noun(self) -> &'a str {
        let result = self.data.result.as_ref();
        result.map_or("result", |result| &result.noun)
    }

    /// "final cost", or for an outside table its response.
    pub fn final_noun(self) -> String {
        format!(
            "{}{}",
            only_if(self.results.is_some(), "final "),
            self.result_noun()
        )
    }

    pub fn label(self, summary: &SolverSummary) -> &'a str {
        &self.part(summary.group).solver.label
    }

    /// `None` without a target.
    pub fn success_rate(self, totals: &TrialSummary) -> Option<f64> {
        totals.success_rate().filter(|_| self.data.time.is_some())
    }

    /// "within 4% of the target". `None` without a tolerance.
    pub fn near_target(self) -> Option<String> {
        let allowance = tolerance(self.results?.study.tolerance)?;
        Some(format!("within {allowance} of the target"))
    }

    /// "reached the target", or "came within 4% of the target".
    pub fn reached(self) -> String {
        let near = self.near_target().map(|near| format!("came {near}"));
        near.unwrap_or_else(|| "reached the target".to_owned())
    }

    /// What trials without a result did, to follow "they".
    pub fn lack(self, totals: &TrialSummary) -> &'static str {
        match totals.timed_out {
            _ if self.results.is_none() => "gave no result",
            0 => "found no feasible solution",
            all if all == totals.without_result() => "had no result when the time limit came",
            _ => "found no feasible solution or had no result when the time limit came",
        }
    }

    /// What the other trials had.
    pub fn result_word(self, totals: &TrialSummary) -> &'static str {
        match (self.results, totals.timed_out) {
            (Some(_), 0) => "feasible solution",
            _ => "result",
        }
    }

    pub fn trial_count(self) -> usize {
        let size = |group: &Group| group.grid.len() + group.confirmation.len();
        self.data.groups.iter().map(size).sum()
    }

    pub fn outcome(self, trial: &Observation) -> Option<&'a Outcome> {
        Some(&self.results?.trials[trial.source as usize].outcome)
    }
}

impl<'a> Part<'a> {
    /// "ga on garver6", with as much as tells it from the other parts.
    pub fn title(self) -> String {
        let has_several_instances = self.context.has_several_instances();
        match (self.solver.label.as_str(), has_several_instances) {
            ("", false) => self.data.name.clone(),
            ("", true) => self.instance.name.clone(),
            (label, false) => label.to_owned(),
            (label, true) => format!("{label} on {}", self.instance.name),
        }
    }

    /// `title`, after the part's own if there are several parts.
    pub fn titled(self, title: &str) -> String {
        if self.data.groups.len() > 1 {
            format!("{}: {title}", shortened(&self.title(), MAX_TITLE_CHARS))
        } else {
            capitalised(title)
        }
    }

    pub fn comparison(self) -> &'a Comparison {
        &self.context.findings.comparisons[self.group.instance]
    }

    pub fn measure(self, method: Method) -> &'a Measure {
        let measure = match method {
            Method::ResultAnova | Method::ScoreAnova => self.data.result.as_ref(),
            _ => self.data.time.as_ref(),
        };
        measure.expect("a model is fitted only to a measure that the dataset has")
    }

    /// Whether the model works on logarithms, so that its differences are ratios.
    pub fn is_log(self, method: Method) -> bool {
        method.is_regression() || (method != Method::ScoreAnova && self.measure(method).log)
    }

    pub fn model_name(self, method: Method) -> String {
        match method {
            Method::TimeAnova | Method::ResultAnova => {
                format!("ANOVA of {}", self.measure(method).response())
            }
            Method::ScoreAnova => "ANOVA of scores".to_owned(),
            Method::Regression => "censored regression".to_owned(),
            Method::HeldRegression => "censored regression with early misses held".to_owned(),
        }
    }

    /// "a:b", or with its aliases "a:b = c:d". A main effect keeps its own name.
    pub fn term_name(self, factors: &[usize], separator: &str) -> String {
        phrase::aliased_term(
            self.solver,
            self.grid.design.aliases.as_ref(),
            factors,
            separator,
        )
    }

    /// The sheet that shows its factors' effects.
    pub fn effects_tab(self) -> Tab {
        match &self.grid.design {
            design if design.surface.is_some() => Tab::Surface,
            design if design.table.is_some() && self.grid.trusted().is_none() => Tab::Taguchi,
            _ => Tab::Effects,
        }
    }

    pub fn factor(self, index: usize) -> &'a Factor {
        &self.solver.factors[index]
    }

    pub fn level(self, factor: usize, level: usize) -> ReportCell {
        (&self.solver.factors[factor].levels[level]).into()
    }
}

/// A table of each part's rows, after its instance and solver. The workbook shows those two
/// columns only where they tell rows apart.
pub fn by_part<'a, Rows>(
    name: &'static str,
    columns: Vec<ReportColumn>,
    parts: &[Part<'a>],
    rows: impl Fn(Part<'a>) -> Rows + 'a,
) -> ReportTable<'a>
where
    Rows: IntoIterator<Item: Into<ReportRow>, IntoIter: 'a> + 'a,
{
    let spans_instances = !parts.iter().map(|part| part.group.instance).all_equal();
    let scope = [
        ("instance", only_if(spans_instances, "Instance")),
        ("solver", only_if(parts.len() > 1, "Solver")),
    ]
    .map(|(key, heading)| ReportColumn::new(key, heading, Style::Label));
    let rows = Vec::from(parts).into_iter().flat_map(move |part| {
        rows(part).into_iter().map(move |row| {
            let mut row: ReportRow = row.into();
            row.cells
                .splice(..0, cells![&part.instance.name, &part.solver.label]);
            row
        })
    });
    ReportTable::new(name, scope.into_iter().chain(columns).collect(), rows)
}

/// How many of the parts get a section: all of a small study, else those of its first instances.
pub fn shown_count(parts: &[Part]) -> usize {
    const MAX_OVER_INSTANCES: usize = 4;
    let mut shown = 0;
    for own in parts.chunk_by(|a, b| a.group.instance == b.group.instance) {
        if shown > 0 && shown + own.len() > MAX_OVER_INSTANCES {
            break;
        }
        shown += own.len();
    }
    shown.min(MAX_SECTIONS)
}

/// A section for each of the first parts and, if there are more, one list of them all.
pub fn sections<'a>(
    parts: &[Part<'a>],
    section: impl Fn(Part<'a>) -> Vec<Block<'a>>,
    list: impl FnOnce(&[Part<'a>]) -> ReportTable<'a>,
) -> Vec<Block<'a>> {
    let (mut blocks, shown) = (Vec::new(), shown_count(parts));
    if parts.len() > shown {
        blocks.push(Block::Text(format!("Of {} cases, {shown} {} shown in full. The list at the end of this sheet has them all.", parts.len(), phrase::agreeing(shown, "is", "are"))));
    }
    for &part in &parts[..shown] {
        blocks.push(Block::Heading(part.title()));
        blocks.extend(section(part));
    }
    if parts.len() > shown {
        blocks.extend([
            Block::Heading("All instances and solvers".to_owned()),
            Block::List(list(parts)),
        ]);
    }
    blocks
}

/// A column for each factor of any of the parts, for tables with a row for each combination.
#[derive(Clone)]
pub struct FactorColumns {
    names: Vec<String>,
}

impl FactorColumns {
    pub fn of<'a>(solvers: impl IntoIterator<Item = &'a SolverInfo>) -> Self {
        let factors = solvers.into_iter().flat_map(|solver| &solver.factors);
        let names = factors.map(|factor| factor.name.clone()).unique().collect();
        Self { names }
    }

    /// Tuned settings too.
    pub fn of_study(study: &Study) -> Self {
        Self {
            names: study.factor_names().into_iter().map(String::from).collect(),
        }
    }

    /// The value that `level` gives for each name, then `others`.
    pub fn cells_by(
        &self,
        level: impl Fn(&str) -> ReportCell,
        others: Vec<ReportCell>,
    ) -> Vec<ReportCell> {
        self.names
            .iter()
            .map(|name| level(name))
            .chain(others)
            .collect()
    }

    /// These columns, then `others`. A factor that shares a name with one of them is marked.
    pub fn before(&self, others: Vec<ReportColumn>) -> Vec<ReportColumn> {
        let column = |name: &String| {
            let is_taken = ["instance", "solver"].contains(&name.as_str())
                || others.iter().any(|other| other.key == *name);
            let key = format!("{name}{}", only_if(is_taken, " (factor)"));
            ReportColumn::new(key, capitalised(name), Style::Label)
        };
        [self.names.iter().map(column).collect(), others].concat()
    }

    /// The combination's levels, then `others`.
    pub fn cells(
        &self,
        solver: &SolverInfo,
        combination: usize,
        others: Vec<ReportCell>,
    ) -> Vec<ReportCell> {
        let level = |name: &str| {
            let (index, factor) = solver.factors.iter().find_position(|it| it.name == name)?;
            Some(&factor.levels[solver.active_level(combination, index)?])
        };
        self.cells_by(|name| level(name).into(), others)
    }
}
