//! Nemenyi's critical difference between mean ranks, as Demšar (2006) uses it.

use std::f64::consts::SQRT_2;

use super::studentized_range::StudentizedRange;

/// For two or more `treatments`, each ranked in every one of `blocks`.
pub fn critical_difference(treatments: usize, blocks: usize, alpha: f64) -> f64 {
    let range = StudentizedRange::new(treatments, f64::INFINITY).critical(alpha);
    let variance = (treatments * (treatments + 1)) as f64 / (6 * blocks) as f64;
    range / SQRT_2 * variance.sqrt()
}

/// The longest runs of rising `ranks` that span less than `difference`, each as its first and last
/// place. A run of one is left out.
pub fn cliques(ranks: &[f64], difference: f64) -> Vec<[usize; 2]> {
    let mut found: Vec<[usize; 2]> = Vec::new();
    for (first, rank) in ranks.iter().enumerate() {
        let last = ranks.partition_point(|other| other - rank < difference) - 1;
        if last > first && found.last().is_none_or(|it| it[1] < last) {
            found.push([first, last]);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_difference_is_rs() {
        // qtukey(1 - alpha, k, Inf) / sqrt(2) * sqrt(k * (k + 1) / (6 * n))
        for (k, n, alpha, expected) in [
            (4, 14, 0.05, 1.25356),
            (3, 5, 0.1, 1.29798),
            (10, 30, 0.01, 2.85044),
        ] {
            assert!((critical_difference(k, n, alpha) - expected).abs() < 1e-5);
        }
    }

    #[test]
    fn a_clique_within_another_is_not_repeated() {
        assert_eq!(cliques(&[1.0, 1.4, 1.8, 2.6, 4.0], 1.0), [[0, 2], [2, 3]]);
        assert!(cliques(&[1.0, 2.0], 1.0).is_empty());
    }
}
