//! Tests that span the methods: error rates, published answers and degenerate data.

mod calibration;
mod degenerate;
mod published;

/// The factors of a full grid with `replicates` observations in each cell.
fn crossed(sizes: &[usize], replicates: usize) -> Vec<Vec<usize>> {
    let observations = sizes.iter().product::<usize>() * replicates;
    let factor = |index: usize| {
        let stride: usize = sizes[..index].iter().product();
        (0..observations)
            .map(|observation| observation / stride % sizes[index])
            .collect()
    };
    (0..sizes.len()).map(factor).collect()
}
