//! Excel formulas compiled to a flat program.
