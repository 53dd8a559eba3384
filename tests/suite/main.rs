//! Tests of the product from outside, in one binary so that it is linked once.

mod block;
mod bprime;
mod case_commands;
mod case_mistakes;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod cluster;
mod compare;
mod coupling;
mod exact_ablation;
mod exact_conduction;
mod extremes;
mod fit;
mod fit_data;
mod fit_recovery;
mod gmsh;
mod invariance;
mod measurements;
mod report;
mod report_figure;
mod resume;
mod run;
mod run_folder;
mod simulation;
mod size;
mod sweep;
mod sweep_parts;
mod tables;
mod transport;
mod user_files;
mod walls;
mod wedge;
mod work;
mod workshop;
mod workspace;
