//! Solid and gas properties, and pyrolysis.
