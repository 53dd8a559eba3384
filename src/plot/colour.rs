//! Colours that colour-blind readers can tell apart.

use colorous::Gradient;

use super::axis::{Tick, even_ticks, round_step, widen_if_flat};

/// A scale has at most about this many bands: enough to look smooth, few enough to read off.
const BANDS: f64 = 32.0;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub const BLACK: Self = Self(0x1a, 0x1a, 0x1a);
    pub const GREY: Self = Self(0x99, 0x99, 0x99);
    pub const LIGHT_GREY: Self = Self(0xe9, 0xe9, 0xe9);
    pub const WHITE: Self = Self(0xff, 0xff, 0xff);

    /// Okabe and Ito's palette, less its yellow, which is faint on white.
    pub(super) const SERIES: [Self; 7] = [
        Self(0x00, 0x72, 0xb2),
        Self(0xd5, 0x5e, 0x00),
        Self(0x00, 0x9e, 0x73),
        Self(0xcc, 0x79, 0xa7),
        Self(0xe6, 0x9f, 0x00),
        Self(0x56, 0xb4, 0xe9),
        Self::BLACK,
    ];

    /// For things without an order. The colours repeat after seven.
    pub fn series(index: usize) -> Self {
        Self::SERIES[index % Self::SERIES.len()]
    }

    /// For the `index`th of `count` things in order, from dark to light.
    pub fn ordered(index: usize, count: usize) -> Self {
        Self::along(colorous::VIRIDIS, 0.85 * index as f64 / (count.max(2) - 1) as f64)
    }

    fn along(gradient: Gradient, fraction: f64) -> Self {
        let colour = gradient.eval_continuous(fraction);
        Self(colour.r, colour.g, colour.b)
    }
}

/// Colours for values, in bands between round numbers.
#[derive(Clone, Debug)]
pub(crate) struct ColourScale {
    pub(super) label: String,
    /// The first band runs from `first` to `first + 1` times `step`.
    first: f64,
    step: f64,
    pub(super) colours: Vec<Colour>,
}

impl ColourScale {
    /// Dark blue to yellow over `range`. `label` names the quantity and its unit.
    pub fn sequential(label: impl Into<String>, range: [f64; 2]) -> Self {
        Self::new(label.into(), range, |value, [low, high]| {
            Colour::along(colorous::VIRIDIS, (value - low) / (high - low))
        })
    }

    /// Dark purple through red to pale yellow.
    pub fn glowing(label: impl Into<String>, range: [f64; 2]) -> Self {
        Self::new(label.into(), range, |value, [low, high]| {
            Colour::along(colorous::INFERNO, 0.1 + 0.88 * (value - low) / (high - low))
        })
    }

    /// Blue below `centre` and red above it, equally deep at equal distances.
    pub fn diverging(label: impl Into<String>, [low, high]: [f64; 2], centre: f64) -> Self {
        Self::new(label.into(), [low.min(centre), high.max(centre)], |value, [low, high]| {
            let distance = (value - centre) / (high - centre).max(centre - low);
            // The bands beside the centre are tinted, so that the sign shows in them too.
            Colour::along(colorous::RED_BLUE, 0.5 - 0.05 * distance.signum() - 0.45 * distance)
        })
    }

    fn new(label: String, range: [f64; 2], colour: impl Fn(f64, [f64; 2]) -> Colour) -> Self {
        let [low, high] = widen_if_flat(super::extent(range));
        let step = round_step((high - low) / BANDS);
        let (first, last) = ((low / step + 1e-3).floor(), (high / step - 1e-3).ceil());
        let band = |i| colour((first + i as f64 + 0.5) * step, [first * step, last * step]);
        Self { label, first, step, colours: (0..(last - first) as usize).map(band).collect() }
    }

    /// The value at which a band starts.
    pub(super) fn level(&self, band: usize) -> f64 {
        (self.first + band as f64) * self.step
    }

    pub(super) fn range(&self) -> [f64; 2] {
        [self.level(0), self.level(self.colours.len())]
    }

    pub(super) fn colour(&self, value: f64) -> Colour {
        let band = (value / self.step - self.first) as usize;
        self.colours[band.min(self.colours.len() - 1)]
    }

    pub(super) fn ticks(&self, most: usize) -> Vec<Tick> {
        let [low, high] = self.range();
        even_ticks([low, high], round_step((high - low) / most.max(2) as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diverging_scale_changes_hue_at_its_centre_however_lopsided_the_data() {
        let scale = ColourScale::diverging("", [-9.0, 0.7], 0.0);
        let (Colour(red, _, blue), Colour(red_above, _, blue_above)) =
            (scale.colour(-0.01), scale.colour(0.01));
        assert!(blue > red && red_above > blue_above);
    }

    #[test]
    fn a_scale_covers_its_range_with_round_ends() {
        assert_eq!(ColourScale::glowing("", [300.0, 1896.0]).range(), [300.0, 1900.0]);
    }
}
