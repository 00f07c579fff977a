//! Comparing treatments by their ranks within blocks, such as solvers within instances.
//!
//! Source: Friedman (1937), with the correction for ties of R's `friedman.test`. The p is
//! approximate when blocks are few. Cost: a sort of each block.

use super::ranks::rank;
use super::{Estimate, Inestimable, Test};

#[derive(Clone, Debug, PartialEq)]
pub struct Friedman {
    /// For each treatment. The lowest value in a block has rank 1.
    pub mean_ranks: Vec<f64>,
    pub test: Estimate<Test>,
}

/// Each block has a value for every treatment. Infinite values are allowed.
pub fn friedman(blocks: &[impl AsRef<[f64]>]) -> Estimate<Friedman> {
    let treatments = blocks
        .first()
        .ok_or(Inestimable::TooFewObservations)?
        .as_ref()
        .len();
    if treatments < 2 {
        return Err(Inestimable::OneLevel);
    }
    let (mut totals, mut sum_sq) = (vec![0.0; treatments], 0.0);
    for block in blocks.iter().map(AsRef::as_ref) {
        assert_eq!(
            block.len(),
            treatments,
            "a block needs a value for each treatment"
        );
        let ranked = rank(block)?;
        totals
            .iter_mut()
            .zip(ranked.ranks)
            .for_each(|(total, rank)| *total += rank);
        sum_sq += ranked.sum_sq;
    }
    let count = blocks.len() as f64;
    let expected = count * (treatments + 1) as f64 / 2.0;
    let between: f64 = totals
        .iter()
        .map(|total| (total - expected) * (total - expected))
        .sum();
    let test = if blocks.len() < 2 {
        Err(Inestimable::TooFewObservations)
    } else if sum_sq == 0.0 {
        Err(Inestimable::NoVariation)
    } else {
        Ok(Test::chi_square(
            (treatments - 1) as f64 * between / sum_sq,
            treatments - 1,
        ))
    };
    let mean_ranks = totals.iter().map(|total| total / count).collect();
    Ok(Friedman { mean_ranks, test })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::reference::{assert_equals_r, rows};

    #[test]
    fn equals_friedman_test_with_ties() {
        let found = friedman(&rows::<4>("friedman.blocks")).unwrap();
        let test = found.test.unwrap();
        assert_equals_r("friedman", &[test.statistic, test.df as f64, test.p], 1e-9);
        assert_equals_r("friedman.mean_ranks", &found.mean_ranks, 1e-12);
    }
}
