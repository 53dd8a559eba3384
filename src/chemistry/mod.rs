//! Equilibrium of the wall gas with graphite, and B′ tables.
