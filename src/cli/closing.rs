//! The lines with which a run ends.

use std::path::Path;
use std::time::Duration;

use super::terminal::aligned;
use crate::output::report::error_table;
use crate::output::{Status, Summary};
use crate::run::Costs;
use crate::solver::Phase;

/// The headline results, in a few lines.
pub(super) fn summary(summary: &Summary, elapsed: Duration, folder: &Path) -> String {
    let ending = match summary.status {
        Status::BurnThrough => "burnt through".to_owned(),
        status => status.to_string(),
    };
    let (title, time, seconds) = (&summary.title, rounded(summary.time), elapsed.as_secs_f64());
    let mut text = format!(
        "{title}: {ending} at t = {time} s ({} cells, {} steps, {seconds:.2} s)",
        summary.cells, summary.steps
    );
    let mut add = |label: &str, value: String| text += &format!("\n  {label:<18}{value}");
    let millimetres = |length: f64| format!("{} mm", rounded(1e3 * length));
    if let Some(wall) = &summary.wall {
        let (here, most) = (millimetres(summary.recession), millimetres(summary.max_recession));
        add(
            "recession",
            if here == most { here } else { format!("{here} (most on the wall {most})") },
        );
        add(
            "wall temperature",
            format!("{:.0} K (peak {:.0} K)", wall.temperature, summary.peak_wall_temperature),
        );
        if summary.formulation.is_some() {
            let [least, greatest] = summary.bprime_g_range.map(rounded);
            add("B′g", format!("{} (range {least} to {greatest})", rounded(wall.bprime_g)));
        }
    }
    add(
        "balance errors",
        format!(
            "mass {:.1e}, energy {:.1e}",
            summary.mass_balance_error, summary.energy_balance_error
        ),
    );
    add("files", folder.display().to_string());
    if !summary.errors.is_empty() {
        let table = aligned(&error_table(&summary.errors));
        text += &format!("\nmodel minus measurement\n{}", table.trim_end());
    }
    text
}

/// A table of where `total` went.
pub(super) fn timings(loading: Duration, costs: &Costs, total: Duration) -> String {
    let parts = [
        ("case, mesh, B′ table", loading),
        ("solver set-up", costs.solver.of(Phase::Setup)),
        ("mesh motion", costs.solver.of(Phase::Motion)),
        ("transport", costs.solver.of(Phase::Transport)),
        ("assembly", costs.solver.of(Phase::Assembly)),
        ("preconditioner", costs.solver.of(Phase::Factorisation)),
        ("Krylov iterations", costs.solver.of(Phase::Krylov)),
        ("probes and balances", costs.solver.of(Phase::Readings)),
        ("files", costs.files),
        ("report", costs.report),
    ];
    let other = total.saturating_sub(parts.iter().map(|part| part.1).sum());
    let rows =
        parts.into_iter().chain([("other", other), ("total", total)]).map(|(label, time)| {
            format!(
                "\n  {label:<22}{:>10.1} ms{:>6.1}%",
                1e3 * time.as_secs_f64(),
                100.0 * time.div_duration_f64(total)
            )
        });
    rows.fold("timings".to_owned(), |table, row| table + &row)
}

/// `value` to four significant digits, without trailing zeros.
pub(super) fn rounded(value: f64) -> String {
    let rounded = format!("{value:.3e}").parse().unwrap_or(value) + 0.0;
    if rounded != 0.0 && rounded.abs() < 1e-4 {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_four_digits_at_most() {
        assert_eq!(
            [0.123456, 120.0, -0.0, 12345.6, 1.5e-9].map(rounded),
            ["0.1235", "120", "0", "12350", "1.5e-9"]
        );
    }
}
