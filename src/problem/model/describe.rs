//! A solution by cell, worked out afresh from the user's formulas.

use super::formulation::{Constraint, Formulation, Name, Variable, VariableRange};
use super::spec::Aim;
use crate::formula::Memory;
use crate::search::{Description, Listing};
use crate::setting::Value;
use crate::words;

/// A model with more ranges than this has its values only in the list by cell.
const MAX_BLOCKS: usize = 20;

/// Such as `B2=1; B3=0`, with the sheets if there are several.
pub fn format_solution(formulation: &Formulation, values: &[f64]) -> String {
    let names = Vec::from_iter(formulation.variables.iter().map(|variable| &variable.name));
    let one_sheet = names
        .iter()
        .all(|name| name.parts().0 == names[0].parts().0);
    let setting = |(name, &value): (&&Name, &f64)| {
        let cell = if one_sheet {
            name.parts().1
        } else {
            &name.cell
        };
        format!("{cell}={}", words::exact(value))
    };
    Vec::from_iter(names.iter().zip(values).map(setting)).join("; ")
}

/// Such as "minimise Plan!F20 over 9 integer variables, with 12 constraints and 80 formulas".
pub fn summary(formulation: &Formulation) -> String {
    let aim = match &formulation.objective {
        None => "any feasible solution".to_owned(),
        Some((Aim::Minimise, _, name)) => format!("minimise {}", name.cell),
        Some((Aim::Maximise, _, name)) => format!("maximise {}", name.cell),
        Some((Aim::Reach(goal), _, name)) => {
            format!("bring {} to {}", name.cell, words::plain(*goal))
        }
    };
    let kinds = kinds(formulation);
    let counts = ["binary", "integer", "real", "all-different"]
        .map(|kind| (kind, kinds.iter().filter(|&&other| other == kind).count()));
    let counts: Vec<String> = counts
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(kind, count)| format!("{} {kind}", words::grouped(*count as u128)))
        .collect();
    let constraints = formulation.constraints.len() + formulation.overlapping.len();
    format!(
        "{aim} over {} variable{}, with {} and {}",
        words::listed(&counts, "and"),
        if kinds.len() == 1 { "" } else { "s" },
        words::counted(constraints, "constraint"),
        words::counted(formulation.formulas, "formula"),
    )
}

fn kinds(formulation: &Formulation) -> Vec<&'static str> {
    let kind = |variable: &Variable| match (variable.is_integer, variable.stated) {
        (true, (0.0.., ..=1.0)) => "binary",
        (true, _) => "integer",
        (false, _) => "real",
    };
    let mut kinds: Vec<&str> = formulation.variables.iter().map(kind).collect();
    for &variable in formulation
        .all_different()
        .flat_map(|group| &group.variables)
    {
        kinds[variable] = "all-different";
    }
    kinds
}

pub fn describe(formulation: &Formulation, values: &[f64]) -> Description {
    if values.len() != formulation.variables.len() {
        return Description::default();
    }
    let mut memory = formulation.program.memory();
    formulation.calculate(values, &mut memory);
    let mut listings = vec![by_cell(formulation, values)];
    let ranges = &formulation.ranges;
    for range in ranges.iter().filter(|_| ranges.len() <= MAX_BLOCKS) {
        if range.shape.1 > 1 || range.shape.0 > 1 && ranges.len() > 1 {
            listings.push(block(formulation, range, values));
        }
    }
    let row = |constraint| constraint_row(formulation, constraint, &memory);
    let mut rows: Vec<Vec<Value>> = formulation.constraints.iter().map(row).collect();
    for group in formulation.all_different() {
        let met = yes_no(group.repeats(values) == 0);
        let row = [group.name.as_str(), "", "", "all different", "", "", met];
        rows.push(row.map(Value::from).to_vec());
    }
    let is_violated = |row: &&Vec<Value>| row.last() == Some(&"no".into());
    let mut facts = Vec::from_iter(objective_fact(formulation, &memory));
    if !rows.is_empty() {
        facts.push(match rows.iter().filter(is_violated).count() {
            0 => "They meet every constraint.".to_owned(),
            violated => format!(
                "They break {violated} of {}.",
                words::counted(rows.len(), "constraint")
            ),
        });
        let columns = ["cell", "label", "value", "must be", "limit", "slack", "met"];
        listings.push(Listing::new("Constraints", &columns, rows));
    }
    Description {
        facts,
        listings,
        drawing: Vec::new(),
        key_facts: 0,
    }
}

fn objective_fact(formulation: &Formulation, memory: &Memory) -> Option<String> {
    let (aim, slot, name) = formulation.objective.as_ref()?;
    let distance = match aim {
        Aim::Reach(goal) => format!(
            " The study's objective is its distance from {}.",
            words::plain(*goal)
        ),
        _ => String::new(),
    };
    let (cell, value) = (name.with_label(), memory.shown(*slot));
    let value = value.parse().map_or(value, words::figure);
    Some(format!("With these values {cell} is {value}.{distance}"))
}

fn yes_no(is_met: bool) -> &'static str {
    if is_met { "yes" } else { "no" }
}

/// A number, or an empty cell if it is not finite.
fn finite(number: f64) -> Value {
    if number.is_finite() {
        number.into()
    } else {
        "".into()
    }
}

fn by_cell(formulation: &Formulation, values: &[f64]) -> Listing {
    let variables = formulation.variables.iter().zip(kinds(formulation));
    let rows = variables.zip(values).map(|((variable, kind), &value)| {
        let (name, (min, max)) = (&variable.name, variable.stated);
        let [cell, label, kind] = [&*name.cell, &name.label, kind].map(Value::from);
        vec![cell, label, value.into(), kind, finite(min), finite(max)]
    });
    let columns = ["cell", "label", "value", "kind", "least", "greatest"];
    Listing::new("Best values", &columns, rows)
}

/// A range in its own shape. A lone column is already that in the list by cell.
fn block(formulation: &Formulation, range: &VariableRange, values: &[f64]) -> Listing {
    let letters = |&variable: &usize| {
        let (_, address) = formulation.variables[variable].name.parts();
        address.trim_end_matches(|c: char| c.is_ascii_digit())
    };
    let columns = Vec::from_iter(range.variables[..range.shape.1].iter().map(letters));
    let row = |row: &[usize]| row.iter().map(|&at| values[at].into()).collect();
    let rows = range.variables.chunks(range.shape.1).map(row);
    Listing::new(&format!("To paste into {}", range.name), &columns, rows)
}

fn constraint_row(
    formulation: &Formulation,
    constraint: &Constraint,
    memory: &Memory,
) -> Vec<Value> {
    let side = |slot| match memory.number(slot) {
        Some(number) => Value::from(number),
        None => memory.shown(slot).into(),
    };
    let slack = constraint.sides(memory).map(|sides| {
        let slack = constraint.slack(sides);
        let rounding = formulation.tolerance(sides) - formulation.precision;
        if slack.abs() <= rounding { 0.0 } else { slack }
    });
    vec![
        constraint.name.cell.as_str().into(),
        constraint.name.label.as_str().into(),
        side(constraint.left),
        constraint.relation.sign().into(),
        side(constraint.right),
        slack.map_or("".into(), finite),
        yes_no(formulation.violation(constraint, memory) == Some(0.0)).into(),
    ]
}
