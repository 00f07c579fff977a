//! `function`: a standard test function, or a formula typed in the sheet, over a box of reals.

mod named;
mod notation;
mod periodic;
mod read;
pub mod settings;
#[cfg(test)]
mod tests;
mod typed;

use itertools::Itertools;
use named::{FUNCTIONS, NamedFunction};
use settings::{DIMENSIONS, DIRECTION, FUNCTION, LOWER, SHIFT, UPPER};
use typed::TypedFunction;

use super::{Builtin, Example, InlineInstances, ProblemKind, Source};
use crate::diagnostic::Diagnostics;
use crate::formula::Memory;
use crate::search::{Description, Direction, Fingerprint, Genome, Listing, Problem, Score, Space};
use crate::setting::Value;
use crate::words::{self, counted};

const MAX_DIMENSIONS: usize = 10_000;

pub struct TestFunction {
    body: FunctionBody,
    space: Space,
    direction: Direction,
    /// What is taken from each variable first. Empty without a shift.
    offsets: Vec<f64>,
    minimum: Option<KnownMinimum>,
}

enum FunctionBody {
    Named(&'static NamedFunction),
    Typed(Box<TypedFunction>),
}

struct KnownMinimum {
    value: f64,
    /// Within the bounds.
    points: Vec<Vec<f64>>,
}

pub struct FunctionScratch {
    unshifted: Vec<f64>,
    memory: Memory,
}

impl Builtin for TestFunction {
    const KIND: ProblemKind = ProblemKind {
        name: "function",
        synonyms: &[
            "test function",
            "functions",
            "benchmark function",
            "formula",
        ],
        about: "Find the lowest value of a standard test function, or of a formula, between bounds. It needs no instance row. A named function's known minimum is its target, and the tolerance is 0.0001 unless you give one.",
        objective: "value",
        revision: 1,
        tables: &[],
        settings: &[FUNCTION, DIMENSIONS, LOWER, UPPER, SHIFT, DIRECTION],
        example: || Example::new(include_str!("example.csv"), &[]),
    };
    const DEFAULTS_TO_AUTO: bool = true;
    /// No search meets a real number exactly. This is well below the named functions' second-best minima.
    const TOLERANCE: f64 = 1e-4;
    const INLINE: Option<InlineInstances> = Some(InlineInstances {
        setting: &FUNCTION,
        name_of: |typed| NamedFunction::called(typed).map(|it| it.name),
        names: || FUNCTIONS.iter().map(|it| it.name).collect(),
    });

    fn load(source: &Source) -> Result<Self, Diagnostics> {
        read::read(source)
    }
}

impl TestFunction {
    #[inline]
    fn value(&self, point: &[f64], scratch: &mut FunctionScratch) -> f64 {
        let named = match &self.body {
            FunctionBody::Typed(typed) => return typed.value(point, &mut scratch.memory),
            FunctionBody::Named(named) if self.offsets.is_empty() => return (named.value)(point),
            FunctionBody::Named(named) => named,
        };
        let unshifted = &mut scratch.unshifted;
        for ((moved, x), offset) in unshifted.iter_mut().zip(point).zip(&self.offsets) {
            *moved = x - offset;
        }
        // What is shifted out at one side comes in at the other, so no lower value comes in reach.
        if named.is_lower_outside {
            let (min, max) = named.bounds[0];
            for x in unshifted.iter_mut() {
                *x -= (max - min) * ((*x - min) / (max - min)).floor();
            }
        }
        (named.value)(unshifted)
    }
}

impl Problem for TestFunction {
    type Solution = Vec<f64>;
    type Scratch = FunctionScratch;

    fn space(&self) -> &Space {
        &self.space
    }

    fn direction(&self) -> Direction {
        self.direction
    }

    fn scratch(&self) -> FunctionScratch {
        FunctionScratch {
            unshifted: self.offsets.clone(),
            memory: match &self.body {
                FunctionBody::Named(_) => Memory::default(),
                FunctionBody::Typed(typed) => typed.program.memory(),
            },
        }
    }

    #[inline]
    fn evaluate(&self, genome: &Genome, scratch: &mut FunctionScratch) -> Score {
        Score::feasible(self.value(&genome.reals, scratch), self.direction)
    }

    fn solution(&self, genome: &Genome, _: &mut FunctionScratch) -> Vec<f64> {
        genome.reals.clone()
    }

    fn format_solution(&self, point: &Vec<f64>) -> String {
        let assigned = |(number, &x): (usize, &f64)| format!("x{number}={}", words::exact(x));
        (1..).zip(point).map(assigned).join(" ")
    }

    fn describe(&self, point: &Vec<f64>) -> Description {
        let mut facts = Vec::new();
        let mut columns = vec!["variable", "value", "lower", "upper"];
        let distance = |other: &&Vec<f64>| {
            let squares = other.iter().zip(point).map(|(a, b)| (a - b) * (a - b));
            squares.sum::<f64>().sqrt()
        };
        let points = self.minimum.iter().flat_map(|minimum| &minimum.points);
        let nearest = points.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let (Some(minimum), Some(nearest)) = (&self.minimum, nearest) {
            facts.push(format!(
                "The known minimum is {}, at a distance of {} from this point.",
                words::amount(minimum.value),
                words::exact(words::significant(distance(&nearest), 3))
            ));
            columns.push("at the known minimum");
        }
        let row = |(index, (&x, &(low, high))): (usize, (&f64, &(f64, f64)))| {
            let numbers = [x, low, high]
                .into_iter()
                .chain(nearest.map(|it| it[index]));
            let name = Value::from(format!("x{}", index + 1));
            [name].into_iter().chain(numbers.map(Value::from)).collect()
        };
        let rows = point.iter().zip(&self.space.reals).enumerate().map(row);
        Description {
            facts,
            listings: vec![Listing::new("Variables", &columns, rows)],
            drawing: Vec::new(),
            key_facts: 0,
        }
    }

    fn fingerprint(&self, fingerprint: &mut Fingerprint) {
        fingerprint.text(match &self.body {
            FunctionBody::Named(named) => named.name,
            FunctionBody::Typed(typed) => &typed.formula.text,
        });
        fingerprint
            .number(self.direction.energy(1.0))
            .numbers(&self.offsets);
        for &(low, high) in &self.space.reals {
            fingerprint.number(low).number(high);
        }
    }

    fn summary(&self) -> String {
        let mut summary = counted(self.space.reals.len(), "variable");
        if let Ok(&(low, high)) = self.space.reals.iter().all_equal_value() {
            summary += &format!(" from {} to {}", words::exact(low), words::exact(high));
        }
        if !self.offsets.is_empty() {
            summary += ", shifted";
        }
        summary
    }

    fn warnings(&self) -> Vec<String> {
        let warning = match (&self.body, self.direction) {
            (FunctionBody::Named(_), Direction::Minimise) if self.minimum.is_none() => {
                "The published minimum does not hold within these bounds, so it is not the target."
                    .to_owned()
            }
            (FunctionBody::Typed(typed), _) if !typed.formula.unused.is_empty() => {
                let unused = &typed.formula.unused;
                let others = match unused.len() - 1 {
                    0 => String::new(),
                    more => format!(" or {}", counted(more, "other variable")),
                };
                format!("The formula does not use x{}{others}.", unused[0])
            }
            _ => return Vec::new(),
        };
        vec![warning]
    }

    fn goal(&self) -> Option<f64> {
        self.minimum.as_ref().map(|minimum| minimum.value)
    }

    fn optimum(&self) -> Result<f64, String> {
        let unknown = "only a named function's minimum is known, within bounds where it holds";
        self.goal().ok_or_else(|| unknown.to_owned())
    }
}
