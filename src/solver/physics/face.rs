//! The gas and the energy that cross one moving face.
//!
//! With n the face's normal, A its area and u its speed along n:
//!
//! ```text
//! gas      −A (ρ_g/μ) n·K∇p  −  u A ε ρ_g
//! energy   −A n·k∇T  +  gas · h_g  −  u A (ρ_s h_s − ε p)
//! ```

use super::Balances;
use super::solid::FaceSolid;
use crate::dual::{Dual, Slopes};
use crate::lanes::Real;
use crate::material::{GasState, Material};

/// The state in the middle of a face.
///
/// A gradient has a part for each of the material's two directions e: A (n·e)(e·∇φ). So A n·k∇T is
/// the sum of each direction's conductivity times its part.
#[derive(Clone, Copy)]
pub struct FaceState<S, R = f64> {
    /// [K]
    pub temperature: Dual<S, R>,
    pub temperature_gradient: [Dual<S, R>; 2],
    /// [Pa]
    pub pressure: Dual<S, R>,
    pub pressure_gradient: [Dual<S, R>; 2],
    /// Half way between the pressures of the two sites [Pa].
    pub mean_pressure: Dual<S, R>,
    pub solid: FaceSolid<R>,
    /// `None` in a solid without pores.
    pub gas: Option<GasState<S, R>>,
}

/// What crosses a face along its normal, term by term.
#[derive(Clone, Copy)]
pub struct Flows<S, R = f64> {
    /// −A n·k∇T, by Fourier's law [W]. On a side whose cell is too thick for its outflow,
    /// `assembly/sides.rs` adds the numerical diffusion of upwinding.
    pub conduction: Dual<S, R>,
    /// −A (ρ_g/μ) n·K∇p, by Darcy's law: the gas that flows through the solid [kg/s].
    pub seepage: Dual<S, R>,
    /// ṁ A: the seepage, less the gas in the pores that the face overtakes [kg/s].
    pub gas: Dual<S, R>,
    /// h_g, which each kilogram of that gas carries [J/kg].
    pub gas_enthalpy: Dual<S, R>,
    /// −u A (ρ_s h_s − ε p): the solid that the face overtakes. The gas in its pores has been counted
    /// with its enthalpy, and ε p takes that back to its internal energy [W].
    pub swept_energy: Dual<S, R>,
    /// k in the material's two directions [W/m K].
    pub conductivity: [Dual<S, R>; 2],
}

impl<R: Real, S: Slopes<R>> Flows<S, R> {
    #[inline(always)]
    pub fn new(material: &Material, face: &FaceState<S, R>) -> Self {
        let &FaceState {
            temperature, pressure, solid: FaceSolid { sweep, swept, progress }, ..
        } = face;
        let solid = material.solid.at(temperature, pressure);
        let (conductivity, gradient) = (solid.conductivity(progress), face.temperature_gradient);
        let conduction = -(conductivity[0] * gradient[0] + conductivity[1] * gradient[1]);
        let solid_energy = solid.energy(swept.progress) + swept.excess_energy;
        let Some(gas) = face.gas else {
            let (swept_energy, none) = (solid_energy * -sweep, Dual::ZERO);
            return Self {
                conduction,
                seepage: none,
                gas: none,
                gas_enthalpy: none,
                swept_energy,
                conductivity,
            };
        };

        let density = gas.density(temperature, pressure);
        // The density at the mean pressure makes the flow a difference of p², which is exact for
        // steady isothermal flow, however large the drop.
        let mean_density = gas.density(temperature, face.mean_pressure);
        let (permeability, gradient) =
            (material.solid.permeability(progress), face.pressure_gradient);
        let seepage = -(mean_density / gas.viscosity)
            * (gradient[0] * permeability[0] + gradient[1] * permeability[1]);
        let porosity = material.solid.porosity(swept.progress);
        Self {
            conduction,
            seepage,
            gas: seepage - density * (sweep * porosity),
            gas_enthalpy: gas.enthalpy,
            swept_energy: (solid_energy - pressure * porosity) * -sweep,
            conductivity,
        }
    }

    /// The energy that is carried rather than conducted [W].
    #[inline(always)]
    pub fn advection(&self) -> Dual<S, R> {
        self.gas * self.gas_enthalpy + self.swept_energy
    }

    #[inline(always)]
    pub fn total(&self) -> Balances<S, R> {
        Balances { energy: self.conduction + self.advection(), gas: self.gas }
    }
}

/// The share of its centred weight that the downstream site may keep in a face's value.
///
/// A site makes no new extremum if what is `carried` away from its upstream neighbour grows no
/// faster with its own value than what `diffuses` back. For heat both are in W/K. On a mesh that
/// resolves the flow the share is 1.
#[inline(always)]
pub fn downstream_share<R: Real>(carried: R, diffuses: R) -> R {
    (carried - diffuses).if_positive(diffuses / carried, R::from(1.0))
}
