//! How the pressure and the heating on a nose depend on its shape, in a flow along +x.
//!
//! With θ the angle between the wall's normal and the oncoming flow, s the distance from the
//! stagnation point, and r the radius (or 1 in a plane):
//!
//! ```text
//! pressure   p/p₀ = a + (1 − a) cos²θ                modified Newtonian
//! speed      u ∝ √(1 − (p/p₀)^((γ − 1)/γ))           isentropic
//! heating    C₀ ∝ p u r / √(∫ p u r² ds)             Lees's laminar boundary layer
//! ```
//!
//! The flow over the nose is subsonic, so its speed does not answer to the local angle alone. For u, θ
//! is therefore smoothed along the wall, over lengths in proportion to the blunt part of the nose. That
//! leaves a sphere as it is, and gives a flat face the heating that its shoulder sets. The pressure
//! follows the local angle, so that a lip or a ledge that faces the flow is heated and burns away.

use std::f64::consts::FRAC_PI_2;

/// γ of the edge gas. Only ratios of the model are used, and they hardly depend on it.
const HEAT_CAPACITY_RATIO: f64 = 1.4;
/// The lengths of smoothing, as shares of the blunt length ∫ cos⁴θ ds; each counts in proportion to
/// itself. With these a flat face is heated like a sphere of about three times its radius, as Boison
/// and Curtiss, and Zoby and Sullivan, found in experiments. The shortest keeps a tip from dimpling.
const SMOOTHING: [f64; 4] = [0.6, 0.3, 0.15, 0.075];
/// The same length for the pressure. With less, a slope breaks up into terraces.
const LOCAL_SMOOTHING: f64 = 0.06;
/// The model has no flow in a hollow. There θ grows as on a sphere of this many blunt lengths, up to
/// an angle [rad].
const FLATTEST: (f64, f64) = (8.0, 0.1);

/// Half of a body's outline, as the flow meets it.
pub(crate) struct Contour {
    faces: Vec<Face>,
    /// Whether it is turned about the x axis.
    is_round: bool,
}

#[derive(Clone, Copy, Default)]
struct Face {
    /// Of its middle: s [m], r [m], and θ as it is smoothed for the speed and for the pressure [rad].
    distance: f64,
    radius: f64,
    angle: f64,
    local_angle: f64,
    is_hollow: bool,
}

/// The model's values on one face. Only their ratios to those on another shape mean anything.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeFlow {
    pub pressure: f64,
    pub heating: f64,
    /// The face is in a hollow, outside the model's range.
    pub is_hollow: bool,
}

impl Contour {
    /// `points` run from the stagnation point towards +y, and on around the body.
    pub fn new(points: &[[f64; 2]], is_round: bool) -> Self {
        let widest = points.iter().map(|point| point[1]).fold(f64::NEG_INFINITY, f64::max);
        let shoulder = points.iter().position(|point| point[1] == widest).unwrap_or(0);
        let lengths: Vec<f64> = points
            .windows(2)
            .map(|ends| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1]))
            .collect();
        let angle = |(face, ends): (usize, &[[f64; 2]])| {
            let angle = (ends[1][0] - ends[0][0]).atan2(ends[1][1] - ends[0][1]);
            if face < shoulder { angle.clamp(-FRAC_PI_2, FRAC_PI_2) } else { FRAC_PI_2 }
        };
        let angles: Vec<f64> = points.windows(2).enumerate().map(angle).collect();
        let blunt: f64 =
            angles.iter().zip(&lengths).map(|(a, length)| a.cos().powi(4) * length).sum();
        let smoothed = SMOOTHING.map(|share| smooth(&angles, &lengths, share * blunt));
        let local = smooth(&angles, &lengths, LOCAL_SMOOTHING * blunt);
        let mut start = 0.0;
        let face = |(i, length): (usize, &f64)| {
            let distance = start + 0.5 * length;
            start += length;
            let sum: f64 =
                smoothed.iter().zip(SMOOTHING).map(|(angles, weight)| weight * angles[i]).sum();
            let angle = sum / SMOOTHING.iter().sum::<f64>();
            let least = (distance / (FLATTEST.0 * blunt)).min(FLATTEST.1);
            let radius = 0.5 * (points[i][1] + points[i + 1][1]).abs();
            Face {
                distance,
                radius,
                angle: angle.max(least),
                local_angle: local[i],
                is_hollow: angle < 0.0,
            }
        };
        Self { faces: lengths.iter().enumerate().map(face).collect(), is_round }
    }

    /// The flow on each face, where a = `ambient` is the least pressure over the greatest.
    pub fn flow(&self, ambient: f64) -> impl Iterator<Item = EdgeFlow> + '_ {
        // The speed needs some fall of pressure, though only its form matters.
        let expanded = ambient.min(0.95);
        let exponent = (HEAT_CAPACITY_RATIO - 1.0) / HEAT_CAPACITY_RATIO;
        // At the last face: s, p u, r, and the integral.
        let start = [0.0, 0.0, if self.is_round { 0.0 } else { 1.0 }, 0.0];
        self.faces.iter().scan(start, move |last, face| {
            let newtonian = |least: f64, angle: f64| 1.0 - (1.0 - least) * angle.sin().powi(2);
            let speed = (1.0 - newtonian(expanded, face.angle).powf(exponent)).sqrt();
            let flux = newtonian(expanded, face.local_angle) * speed;
            let radius = if self.is_round { face.radius } else { 1.0 };
            // Simpson's rule, which is exact where both grow in proportion to s.
            let [distance, last_flux, last_radius, sum] = *last;
            let middle = 0.5 * (flux + last_flux) * (radius + last_radius).powi(2);
            let ends = flux * radius * radius + last_flux * last_radius * last_radius;
            let integral = sum + (face.distance - distance) * (middle + ends) / 6.0;
            *last = [face.distance, flux, radius, integral];
            let heating = flux * radius / integral.sqrt();
            Some(EdgeFlow {
                pressure: newtonian(ambient, face.local_angle),
                heating,
                is_hollow: face.is_hollow,
            })
        })
    }
}

/// Solves θ − ℓ² θ″ = `angles` on faces of these `lengths`, with θ = 0 at the start, for ℓ = `reach`.
fn smooth(angles: &[f64], lengths: &[f64], reach: f64) -> Vec<f64> {
    let link = |a: f64, b: f64| 2.0 * reach * reach / (a + b);
    let (mut values, mut ratios) = (Vec::new(), Vec::new());
    let [mut before, mut ratio, mut value] = [link(0.0, lengths[0]), 0.0, 0.0];
    for (face, (angle, &length)) in angles.iter().zip(lengths).enumerate() {
        let after = lengths.get(face + 1).map_or(0.0, |&next| link(length, next));
        let pivot = length + after + before * (1.0 - ratio);
        (value, ratio, before) = ((length * angle + before * value) / pivot, after / pivot, after);
        values.push(value);
        ratios.push(ratio);
    }
    (1..values.len()).rev().for_each(|face| values[face - 1] += ratios[face - 1] * values[face]);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cap of this `radius` and `height` on a cylinder.
    fn flow(radius: f64, height: f64) -> Vec<EdgeFlow> {
        let share = |i: u32| f64::from(i) / 90.0;
        let cap = (0..90).map(|i| (share(i) * FRAC_PI_2).sin_cos());
        let cap = cap.map(|(sine, cosine)| [height * (1.0 - cosine), radius * sine]);
        let flank = (0..=180).map(|i| [height + radius * share(i), radius]);
        Contour::new(&cap.chain(flank).collect::<Vec<_>>(), true).flow(0.01).collect()
    }

    #[test]
    fn a_flat_face_is_heated_like_a_sphere_of_about_three_times_its_radius() {
        let radius = (flow(1.0, 1.0)[0].heating / flow(1.0, 0.0)[0].heating).powi(2);
        assert!((2.8..3.4).contains(&radius), "{radius}");
    }

    #[test]
    fn a_sphere_has_the_distribution_of_lees() {
        // His closed form at a high Mach number: 2θ sinθ cos²θ / √(θ² − θ sin 4θ/2 + (1 − cos 4θ)/8).
        let sphere = flow(1.0, 1.0);
        for face in [15, 30, 45] {
            let angle = (face as f64 + 0.5).to_radians();
            let (sine, cosine) = (4.0 * angle).sin_cos();
            let root = (angle * angle - 0.5 * angle * sine + (1.0 - cosine) / 8.0).sqrt();
            let exact = 2.0 * angle * angle.sin() * angle.cos().powi(2) / root;
            let found = sphere[face].heating / sphere[0].heating;
            assert!((found / exact - 1.0).abs() < 0.04, "{face}°: {found} against {exact}");
        }
    }
}
