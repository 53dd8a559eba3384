//! From PATO's tensors in three dimensions to a material's two directions.

use super::dictionary::Dictionary;
use super::draft::Draft;
use crate::input::InputError;

/// Cosines and ratios that differ by less are the same, given to three or four digits.
const TOLERANCE: f64 = 2e-3;

/// An axis of PATO's mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Axis {
    X,
    Y,
    Z,
}

type Vector = [f64; 3];

/// The main directions of conductivity: the one nearest to the axis that runs through the
/// thickness, the one nearest to the other axis of the plane, and the third.
pub(super) struct Directions {
    /// Which of i, j and k each is.
    pub order: [usize; 3],
    /// In the mesh's axes.
    vectors: [Vector; 3],
    /// Between the first and the axis through the thickness [°].
    tilt: f64,
    through: Axis,
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > TOLERANCE * a.abs().max(b.abs())
}

impl Directions {
    pub fn read(dictionary: &Dictionary, through: Axis) -> Result<Self, InputError> {
        let identity = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        let passage = dictionary.numbers("tP")?.unwrap_or(identity);
        let columns = [0, 1, 2].map(|i| [passage[i], passage[3 + i], passage[6 + i]]);
        let misfit = |n: usize| (dot(&columns[n / 3], &columns[n % 3]) - identity[n]).abs();
        if (0..9).any(|n| misfit(n) > 10.0 * TOLERANCE) {
            let error = dictionary.error("tP", "`tP` is not a rotation");
            return Err(error.with_cure("its columns must be unit vectors at right angles"));
        }
        let columns = columns.map(|column| column.map(|c| c / dot(&column, &column).sqrt()));
        let across = usize::from(through == Axis::X);
        let mut order = [0, 1, 2];
        for (start, axis) in [through as usize, across].into_iter().enumerate() {
            order[start..]
                .sort_by(|&a, &b| columns[b][axis].abs().total_cmp(&columns[a][axis].abs()));
        }
        let vectors = order.map(|index| columns[index]);
        let tilt = vectors[0][through as usize].abs().min(1.0).acos().to_degrees();
        Ok(Self { order, vectors, tilt, through })
    }

    /// The permeability [m²] under `key` along the first two directions.
    pub fn permeability(
        &self,
        dictionary: &Dictionary,
        key: &str,
        draft: &mut Draft,
    ) -> Result<[f64; 2], InputError> {
        let tensor: [f64; 9] = dictionary.numbers(key)?.ok_or_else(|| dictionary.missing(key))?;
        let part = |a: usize, b: usize| -> f64 {
            (0..9).map(|n| self.vectors[a][n / 3] * tensor[n] * self.vectors[b][n % 3]).sum()
        };
        let [first, second, third] = [0, 1, 2].map(|index| part(index, index));
        let couples = |(a, b)| part(a, b).abs() > TOLERANCE * first.min(second);
        if [(0, 1), (0, 2), (1, 2)].into_iter().any(couples) {
            draft.leave_out(format!(
                "the parts of {key} off the main directions of conductivity, which it shares here"
            ));
        }
        if differ(second, third) {
            draft.leave_out(format!("{key} along the third direction"));
        }
        Ok([first, second])
    }

    /// Says how the directions were chosen, for a material in which they differ.
    pub fn explain(&self, draft: &mut Draft) {
        let [first, second, _] = self.order.map(|index| ["ki", "kj", "kk"][index]);
        let axis = ["x", "y", "z"][self.through as usize];
        draft.warnings.push(format!(
            "the material's directions differ: `conductivity` is {first}, as for heat that runs \
             along PATO's {axis} (--through gives another axis), and `cross_conductivity` is {second}"
        ));
        if self.tilt > 0.1 {
            draft.warnings.push(format!(
                "tP turns {first} by {0:.1}° from {axis}, which a material cannot hold: give the \
                 case's body or region an `angle` of {0:.1} or -{0:.1}, as its mesh lies",
                self.tilt
            ));
        }
    }
}
