//! Taking short ripples out of a quantity along a line.

/// The filter 2S − S², where S = (1 − ∂ ℓ² ∂)⁻¹. It changes a wave of wavenumber k by (kℓ)⁴ while
/// that is small, and keeps the quantity's integral along the line.
pub(super) struct Filter {
    /// The elimination's multipliers.
    ratios: Vec<f64>,
    lost: Vec<f64>,
}

impl Filter {
    pub fn new(nodes: usize) -> Self {
        Self { ratios: vec![0.0; nodes], lost: vec![0.0; nodes] }
    }

    /// Filters `values` at the nodes, given each edge's `size` and its ℓ, `reach`.
    pub fn apply(
        &mut self,
        values: &mut [f64],
        size: impl Fn(usize) -> f64,
        reach: impl Fn(usize) -> f64,
    ) {
        if (1..values.len()).all(|node| reach(node - 1) == 0.0) {
            return;
        }
        self.lost.copy_from_slice(values);
        smooth(values, &mut self.ratios, &size, &reach);
        self.lost.iter_mut().zip(&*values).for_each(|(lost, kept)| *lost -= kept);
        smooth(&mut self.lost, &mut self.ratios, &size, &reach);
        values.iter_mut().zip(&self.lost).for_each(|(value, restored)| *value += restored);
    }
}

/// Applies S, by the Thomas algorithm.
fn smooth(
    values: &mut [f64],
    ratios: &mut [f64],
    size: impl Fn(usize) -> f64,
    reach: impl Fn(usize) -> f64,
) {
    let last = values.len() - 1;
    let [mut size_before, mut link_before, mut ratio, mut value] = [0.0; 4];
    for node in 0..=last {
        let (size, link) =
            if node < last { (size(node), reach(node).powi(2) / size(node)) } else { (0.0, 0.0) };
        let share = 0.5 * (size_before + size);
        let pivot = share + link + link_before * (1.0 - ratio);
        (ratio, value) = (link / pivot, (share * values[node] + link_before * value) / pivot);
        (ratios[node], values[node], size_before, link_before) = (ratio, value, size, link);
    }
    (0..last).rev().for_each(|node| values[node] += ratios[node] * values[node + 1]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_is_damped_as_the_filters_symbol_says() {
        let (size, reach) = (1e-3, 0.02);
        for waves in [2.0, 10.0, 40.0] {
            let wavenumber = waves * std::f64::consts::PI;
            let mut values: Vec<f64> =
                (0..=1000).map(|i| (wavenumber * size * f64::from(i)).cos()).collect();
            Filter::new(values.len()).apply(&mut values, |_| size, |_| reach);
            let smoothed = 1.0 / (1.0 + (wavenumber * reach).powi(2));
            assert!(
                (values[0] - smoothed * (2.0 - smoothed)).abs() < 1e-3,
                "{waves}: {}",
                values[0]
            );
        }
    }
}
