//! The rows that a study of a model may have.

use crate::problem::ProblemKind;
use crate::setting::{Kind, Setting};

pub const MINIMISE: Setting = Setting::new(
    "minimise",
    Kind::Statement,
    "The cell to make as small as possible, such as Plan!F20. Not needed if Excel Solver has saved a model in the workbook.",
)
.also(&["minimize", "min"]);

pub const MAXIMISE: Setting = Setting::new(
    "maximise",
    Kind::Statement,
    "The cell to make as large as possible, such as Plan!F20.",
)
.also(&["maximize", "max"]);

pub const VARIABLES: Setting = Setting::new(
    "variables",
    Kind::Statement,
    "Cells that the search may change, then their kind (integer, real, binary or permutation), then their least and greatest value: Plan!B2:B10, integer, 0, 5. Repeat the row for more.",
)
.also(&["variable", "changing cells", "decision variables"]);

pub const CONSTRAINT: Setting = Setting::new(
    "constraint",
    Kind::Statement,
    "Cells, then <=, = or >=, then cells or a number: Plan!D2:D10, <=, Plan!E2:E10. Repeat the row for more.",
)
.also(&["constraints", "subject to"]);

pub const PENALTY: Setting = Setting::new(
    "penalty",
    Kind::Positive,
    "What search is charged for each unit by which a constraint is broken. With auto, each constraint gets a charge that suits its scale.",
)
.or_words(&["auto"])
.default_word("auto");

pub const KIND: ProblemKind = ProblemKind {
    name: "model",
    synonyms: &["excel model", "excel", "spreadsheet", "workbook"],
    about: "Your own problem, as formulas in a workbook. It is the model that Excel Solver saved there, or the one that the minimise or maximise, variables and constraint rows describe.",
    objective: "objective",
    revision: 1,
    tables: &[],
    settings: &[MINIMISE, MAXIMISE, VARIABLES, CONSTRAINT, PENALTY],
    example: super::example::knapsack,
};
