//! The least of a quadratic within bounds.

use nalgebra_sparse::na::{DMatrix, DVector};

/// The x in the unit cube that minimises ½ δᵀ A δ + gᵀ δ, where δ = x − `start`, A is the positive
/// definite `curvature` and g the `gradient`.
///
/// This is the active-set method: solve for the free coordinates, hold the first that meets a bound,
/// and release a held one that pulls inwards.
pub(super) fn least_in_cube(
    curvature: &DMatrix<f64>,
    gradient: &DVector<f64>,
    start: &DVector<f64>,
) -> DVector<f64> {
    let size = start.len();
    let slope_at = |point: &DVector<f64>| gradient + curvature * (point - start);
    let (mut point, mut is_held) = (start.clone(), vec![false; size]);
    // Round-off could make the set cycle. Every pass goes downhill, so any of them may be the last.
    for _ in 0..10 * (size + 1) {
        let free: Vec<usize> = (0..size).filter(|&i| !is_held[i]).collect();
        let Some(factors) = curvature.select_rows(&free).select_columns(&free).cholesky() else {
            break;
        };
        let step = -factors.solve(&slope_at(&point).select_rows(&free));
        let moves = || free.iter().copied().zip(step.iter().copied());
        let bound = |change: f64| if change > 0.0 { 1.0 } else { 0.0 };
        let blocked = moves()
            .filter(|&(i, change)| !(0.0..=1.0).contains(&(point[i] + change)))
            .map(|(i, change)| (i, bound(change), (bound(change) - point[i]) / change))
            .min_by(|a, b| a.2.total_cmp(&b.2));
        let share = blocked.map_or(1.0, |(_, _, share)| share);
        moves().for_each(|(i, change)| point[i] = (point[i] + share * change).clamp(0.0, 1.0));
        if let Some((i, bound, _)) = blocked {
            (point[i], is_held[i]) = (bound, true);
            continue;
        }
        let slope = slope_at(&point);
        let pull = |i: usize| if point[i] == 0.0 { -slope[i] } else { slope[i] };
        let pulling = (0..size).filter(|&i| is_held[i] && pull(i) > 0.0);
        match pulling.max_by(|&a, &b| pull(a).total_cmp(&pull(b))) {
            Some(i) => is_held[i] = false,
            None => break,
        }
    }
    point
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::fit::tests::Gaussian;

    #[test]
    fn the_result_meets_the_conditions_of_karush_kuhn_and_tucker() {
        let mut random = Gaussian::new(1);
        for size in (1..9).cycle().take(200) {
            let root = DMatrix::from_fn(size + 1, size, |_, _| random.draw());
            let (curvature, gradient) =
                (root.tr_mul(&root), DVector::from_fn(size, |_, _| 2.0 * random.draw()));
            let start = DVector::from_fn(size, |_, _| (0.5 + random.draw()).clamp(0.0, 1.0));
            let point = least_in_cube(&curvature, &gradient, &start);
            let slope = &gradient + &curvature * (&point - &start);
            for (&x, &slope) in point.iter().zip(&slope) {
                assert!((0.0..=1.0).contains(&x));
                assert!(x == 0.0 || slope < 1e-9, "{x} could fall");
                assert!(x == 1.0 || slope > -1e-9, "{x} could rise");
            }
        }
    }
}
