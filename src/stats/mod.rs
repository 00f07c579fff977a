//! Plain mathematics on slices.
//!
//! Whatever the data cannot support comes back as an [`Inestimable`] reason, so every number that
//! is returned is finite. Tests are two-sided. `alpha` lies strictly between 0 and 1, and an
//! interval at `alpha` has confidence `1 - alpha`. Slices that describe the same observations
//! must be equally long. docs/methods.md describes the methods for readers of a report.

pub mod additive;
pub mod aliases;
pub mod anova;
pub mod arrays;
pub mod brown_forsythe;
pub mod censored;
pub mod descriptive;
pub mod design;
pub mod factorial;
pub mod fisher;
pub mod friedman;
pub mod gaussian_process;
pub mod goodness;
pub mod histogram;
pub mod holm;
pub mod kaplan_meier;
pub mod kruskal_wallis;
pub mod linear;
pub mod log_rank;
pub mod mann_whitney;
pub mod nemenyi;
pub mod power;
pub mod quadratic;
pub mod quantile_plot;
pub mod running_time;
pub mod shapiro_wilk;
pub mod sign_test;
pub mod signal_to_noise;
pub mod signed_rank;
pub mod tukey;
pub mod van_elteren;
pub mod wilson;

pub mod cholesky;
mod coding;
pub mod distributions;
mod eigen;
mod inestimable;
mod ranks;
mod rounding;
mod studentized_range;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub use inestimable::{Estimate, Inestimable};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// An F or chi-square statistic, its (numerator) degrees of freedom and its p-value.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Test {
    pub statistic: f64,
    pub df: usize,
    pub p: f64,
}

impl Test {
    fn new(statistic: f64, df: usize, p: f64) -> Self {
        Self { statistic, df, p }
    }

    fn chi_square(statistic: f64, df: usize) -> Self {
        let p = distributions::chi_square_tail(statistic, df as f64);
        Self { statistic, df, p }
    }
}

/// A time to success, or, when not `reached`, the time at which waiting stopped (censored).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed {
    pub time: f64,
    pub reached: bool,
}

impl Timed {
    pub fn new(time: f64, reached: bool) -> Self {
        Self { time, reached }
    }
}
