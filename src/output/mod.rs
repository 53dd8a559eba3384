//! A run's files.
