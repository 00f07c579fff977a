//! Adjusting p-values for how many there are. Source: Holm (1979), as in R's `p.adjust`.

/// The adjusted p-values, in the order given.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut adjusted = vec![0.0; p_values.len()];
    let mut highest: f64 = 0.0;
    for (smaller, &index) in order.iter().enumerate() {
        highest = highest.max((p_values.len() - smaller) as f64 * p_values[index]);
        adjusted[index] = highest.min(1.0);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::reference::{assert_equals_r, values};

    #[test]
    fn equals_p_adjust() {
        assert_equals_r("holm", &holm(&values("holm.raw")), 1e-12);
    }
}
