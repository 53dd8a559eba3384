//! What can go wrong in setting up or solving the wall's chemistry.

/// A fault in the gases, the species or the point asked for.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChemistryError {
    /// A composition cannot be read, or describes no gas.
    #[error("{0}")]
    Composition(String),
    /// The species are unknown, or cannot make up the wall's gas.
    #[error("{0}")]
    Species(String),
    /// A pressure, temperature or B′g lies outside what the thermodynamic data cover.
    #[error("{0}")]
    OutOfRange(String),
    /// No mixture of the chosen species is in equilibrium at this point.
    #[error(
        "found no equilibrium at {pressure} Pa, {temperature} K and B′g = {bprime_g}: the species \
         may be unable to hold the elements in these proportions, so give each element a species \
         of its own, such as H2, CO or N2"
    )]
    NoEquilibrium {
        /// Pressure \[Pa\].
        pressure: f64,
        /// Temperature \[K\].
        temperature: f64,
        /// B′g.
        bprime_g: f64,
    },
}
