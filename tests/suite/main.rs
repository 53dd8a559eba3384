//! Tests of the product from outside, in one binary so that it is linked once.

mod bprime;
mod case_commands;
mod case_mistakes;
mod compare;
mod gmsh;
mod report;
mod report_figure;
mod resume;
mod run;
mod run_folder;
mod size;
mod sweep;
mod sweep_parts;
mod tables;
mod workspace;
