//! `model`: the user's own problem, as formulas in a workbook.
//!
//! `saved` and `rows` say what the model is, `formulation` compiles it, `bounds` limits its
//! variables, and `decoder` turns genes into values that meet its linear constraints where it can.
//! Whatever the decoder does, a candidate is evaluated by the user's own formulas. `neighbourhood`
//! does the same for a move, at the cost of what it changes.
//!
//! `linear` solves a linear model exactly and `local` searches without genes. `solve` runs both
//! side by side, and `workbook` puts a plan back.

mod bounds;
mod decoder;
mod descent;
mod describe;
mod domains;
mod elimination;
mod example;
mod formulation;
mod groups;
mod linear;
mod local;
mod moves;
mod neighbourhood;
mod packing;
mod penalty;
mod plan;
mod projection;
mod redecode;
mod review;
mod rows;
mod sample;
mod saved;
mod scale;
mod settings;
mod shares;
mod solve;
mod spec;
mod starter;
#[cfg(test)]
mod tests;
mod workbook;

use std::sync::OnceLock;

pub use plan::PricedPlan;
pub use solve::{Answer, SolveLimits};
pub use starter::study_for;
pub use workbook::WorkbookModel;

use super::{Builtin, ProblemKind, Source};
use crate::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::formula::{Memory, on_deep_stack};
use crate::random::Random;
use crate::search::{
    Description, Direction, EvaluationCounter, Fingerprint, Genome, MoveType, Neighbourhood,
    Problem, Score, SolverEntry, Space, Stop,
};
use crate::table::model_book::ModelBook;
use decoder::ModelDecoder;
use formulation::{Formulation, LinearRow};
use linear::{ExactResult, LinearModel, Milp};
use local::IteratedLocalSearch;
use moves::Moves;
use neighbourhood::{ChangePricing, ModelNeighbourhood};
use penalty::Penalty;
use projection::Projection;
use sample::RandomSample;
use shares::ShareCoding;
use spec::Spec;

pub struct Model {
    formulation: Formulation,
    decoder: ModelDecoder,
    projection: Option<Projection>,
    moves: Moves,
    penalty: Penalty,
    /// Why no solution can exist, if the bounds prove it.
    contradiction: Option<String>,
    /// For annealing and for local search, unless full evaluation is quicker.
    pricings: [OnceLock<Option<ChangePricing>>; 2],
    linear: OnceLock<LinearModel>,
    quick_optimum: OnceLock<ExactResult>,
}

pub struct Scratch {
    memory: Memory,
    decoder: decoder::DecoderScratch,
    projection: projection::ProjectionScratch,
}

impl Builtin for Model {
    const KIND: ProblemKind = settings::KIND;
    const SOLVERS: &[SolverEntry<Self>] = &[
        SolverEntry::of::<Milp>(),
        SolverEntry::of::<IteratedLocalSearch>(),
    ];
    const HAS_PARTS: bool = true;
    const SKIPS_BAD_PARTS: bool = true;

    fn load(source: &Source) -> Result<Self, Diagnostics> {
        let book = ModelBook::open(source.path)?;
        let penalty = source.settings.optional_number(&settings::PENALTY);
        Ok(Self::new(formulate(&book, source)?, penalty))
    }

    fn parts(source: &Source) -> Result<Vec<String>, Diagnostics> {
        if rows::stand_alone(source.statements) {
            return Ok(Vec::new());
        }
        let book = ModelBook::open(source.path)?;
        let sheets = saved::sheets_with_models(&book);
        let several = sheets.iter().filter(|_| sheets.len() > 1);
        let names = several.map(|&sheet| book.sheets[sheet].name.clone());
        Ok(names.collect())
    }
}

fn formulate(book: &ModelBook, source: &Source) -> Result<Formulation, Diagnostics> {
    let file = source.path.display().to_string();
    let compile = || Formulation::new(book, &file, &Spec::read(book, source)?);
    on_deep_stack(compile).map_err(|error| {
        let cause = format!("cannot be compiled: {error}");
        Diagnostic::at(Location::file(&file), cause)
    })?
}

impl Model {
    fn new(mut formulation: Formulation, penalty: Option<f64>) -> Self {
        let rows = formulation.linear_rows();
        let contradiction = bounds::tighten(&mut formulation, &rows);
        scale::close(&mut formulation);
        let decoder = ModelDecoder::new(&formulation, &rows, ShareCoding::Corners);
        let mut model = Self {
            projection: Projection::new(&formulation, &rows),
            moves: Moves::default(),
            penalty: Penalty::default(),
            formulation,
            decoder,
            contradiction,
            pricings: Default::default(),
            linear: OnceLock::new(),
            quick_optimum: OnceLock::new(),
        };
        let sample = model.choose_coding(&rows);
        model.penalty = Penalty::new(sample, penalty);
        model.moves = Moves::new(&model.decoder);
        model
    }

    /// A linear model has its optimum at a corner. For any other, the better sample decides.
    fn choose_coding(&mut self, rows: &[LinearRow]) -> RandomSample {
        let coupled = projection::coupled(rows, &self.formulation.variables);
        if self.projection.is_some() && coupled.contains(&true) {
            // Repair spreads a correction over all the variables, where the decoder would heap it on the last.
            let kept = rows.iter().zip(coupled).filter(|&(_, coupled)| !coupled);
            let kept: Vec<LinearRow> = kept.map(|(row, _)| row.clone()).collect();
            self.decoder = ModelDecoder::new(&self.formulation, &kept, ShareCoding::Even);
            return RandomSample::of(self);
        }
        let at_corners = RandomSample::of(self);
        let is_linear = rows.len() == self.formulation.constraints.len()
            && self.formulation.has_linear_objective();
        if !self.decoder.has_shares() || is_linear && at_corners.best_feasible.is_some() {
            return at_corners;
        }
        let even = ModelDecoder::new(&self.formulation, rows, ShareCoding::Even);
        let corners = std::mem::replace(&mut self.decoder, even);
        let even = RandomSample::of(self);
        let best = |sample: &RandomSample| sample.best_feasible.unwrap_or(f64::INFINITY);
        if best(&at_corners) < best(&even) {
            self.decoder = corners;
            return at_corners;
        }
        even
    }

    /// Leaves the genome's values in `scratch.decoder` and the model's results in `scratch.memory`.
    #[inline]
    fn calculate(&self, genome: &Genome, scratch: &mut Scratch) {
        let values = self.decoder.decode(genome, &mut scratch.decoder);
        self.formulation.calculate(values, &mut scratch.memory);
        if let Some(projection) = &self.projection {
            let (memory, scratch) = (&mut scratch.memory, &mut scratch.projection);
            projection.repair(&self.formulation, values, memory, scratch);
        }
    }
}

impl Problem for Model {
    /// The variables' values, sheet by sheet and row by row.
    type Solution = Vec<f64>;
    type Scratch = Scratch;

    fn space(&self) -> &Space {
        &self.decoder.space
    }

    fn direction(&self) -> Direction {
        self.formulation.direction()
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            memory: self.formulation.program.memory(),
            decoder: self.decoder.scratch(),
            projection: projection::ProjectionScratch::default(),
        }
    }

    fn evaluate(&self, genome: &Genome, scratch: &mut Scratch) -> Score {
        self.calculate(genome, scratch);
        let (values, memory) = (scratch.decoder.state.values(), &scratch.memory);
        self.penalty.score(&self.formulation, values, memory)
    }

    fn solution(&self, _: &Genome, scratch: &mut Scratch) -> Vec<f64> {
        let values = scratch.decoder.state.values();
        values.iter().map(|value| value + 0.0).collect()
    }

    /// A model of plain integers is annealed by the solver's own bit flips.
    fn has_moves(&self) -> bool {
        self.decoder.has_rows() || !self.space().orders.is_empty()
    }

    fn neighbour(&self, genome: &mut Genome, _: &mut Scratch, random: &mut Random) {
        self.moves.apply(self.space(), genome, random, |_| {});
    }

    fn neighbourhood(&self, moves: MoveType) -> Option<impl Neighbourhood<Vec<f64>>> {
        if moves != MoveType::Mixed {
            return None;
        }
        let pricing = self.pricings[0].get_or_init(|| ChangePricing::for_annealing(self));
        ModelNeighbourhood::new(self, pricing.as_ref()?)
    }

    fn has_local_search(&self) -> bool {
        true
    }

    fn improve(
        &self,
        genome: &mut Genome,
        score: Score,
        scratch: &mut Scratch,
        random: &mut Random,
        counter: &mut EvaluationCounter<Vec<f64>>,
    ) -> Result<Score, Stop> {
        let pricing = self.pricings[1].get_or_init(|| ChangePricing::for_descent(self));
        match pricing
            .as_ref()
            .and_then(|pricing| ModelNeighbourhood::new(self, pricing))
        {
            Some(moves) => descent::by_change(self, moves, genome, random, counter),
            None => descent::in_full(self, genome, score, scratch, random, counter),
        }
    }

    fn format_solution(&self, values: &Vec<f64>) -> String {
        describe::format_solution(&self.formulation, values)
    }

    fn has_unkeyed_names(&self) -> bool {
        true
    }

    fn describe(&self, values: &Vec<f64>) -> Description {
        let mut description = describe::describe(&self.formulation, values);
        let plan = self.stored_plan(values);
        let standing = plan.map_or(Vec::new(), |plan| self.standing_facts(&plan));
        description.key_facts = standing.len();
        description.facts.extend(standing);
        description
    }

    fn cautions(&self, best: &Vec<f64>) -> Vec<String> {
        self.stored_plan(best)
            .map_or(Vec::new(), |plan| self.cautions_on(&plan))
    }

    fn goal(&self) -> Option<f64> {
        self.formulation.goal().map(|(_, near)| near)
    }

    fn optimum(&self) -> Result<f64, String> {
        self.proved_optimum()
    }

    fn fingerprint(&self, fingerprint: &mut Fingerprint) {
        self.formulation.fingerprint(fingerprint);
        self.penalty.fingerprint(fingerprint);
    }

    fn summary(&self) -> String {
        describe::summary(&self.formulation)
    }

    fn warnings(&self) -> Vec<String> {
        let chosen = scale::chosen_bounds(&self.formulation);
        let chosen = chosen.map(|chosen| format!("{chosen} Only milp and ils look beyond that."));
        let warnings = self.formulation.warnings.iter().cloned();
        warnings.chain(chosen).chain(self.goal_note()).collect()
    }

    fn why_infeasible(&self) -> Option<String> {
        self.contradiction.clone()
    }
}
