//! Loads that are possible one by one, but that together are seldom what was meant.

use crate::case::document::{Node, Reader, rounded};
use crate::surface::{Condition, Heating, Load, Station};

/// Cooling beyond this [W/m²] is more likely heating with the other sign, as flow solvers often write it.
const STRONG_COOLING: f64 = 1e4;
/// The flow is off while the film coefficient is below this share of its peak.
const FLOW_OFF: f64 = 0.01;
/// Spans of time in which the flow is looked at, at most.
const MOST_SPANS: usize = 2000;

/// Warns of the `condition` that was read from `node`, on a boundary with `stations`, in a run to `end_time` [s].
pub(super) fn warn(
    reader: &mut Reader<'_>,
    node: &Node,
    condition: &Condition,
    stations: &[Station],
    end_time: f64,
) {
    if let (Heating::Flux(flux), Some(entry)) = (&condition.heating, node.find("heat_flux")) {
        let [low, high] = flux.bounds();
        if -low > high && -low >= STRONG_COOLING {
            let doubt = format!(
                "`heat_flux` counts into the body, so at {} W/m² it cools the wall",
                rounded(low)
            );
            reader
                .warn(&entry.error(doubt).with_cure("if it has the wrong sign, give `scale = -1`"));
        }
    }
    if let Some((time, entry)) =
        flows_with_jet_off(condition, stations, end_time).zip(node.find("pressure"))
    {
        let doubt = format!(
            "from {} s the film coefficient is about 0, but `pressure` still varies along the wall: it drives gas through the body, which burns",
            rounded(time)
        );
        let cure = "give `chemistry` the times of the flow, or make `pressure` uniform while the flow is off";
        reader.warn(&entry.error(doubt).with_cure(cure));
    }
}

/// The first time [s] from which a reacting, permeable wall has no heating but most of its pressure difference.
fn flows_with_jet_off(condition: &Condition, stations: &[Station], end_time: f64) -> Option<f64> {
    let (wall, pressure) =
        condition.ablation().zip(condition.pressure.as_ref()).filter(|_| condition.permeable)?;
    let mut times = condition.switch_times();
    [&wall.film_coefficient, pressure].iter().for_each(|load| load.collect_corners(&mut times));
    times.retain(|time| (0.0..end_time).contains(time));
    times.sort_by(f64::total_cmp);
    let stride = times.len().div_ceil(MOST_SPANS).max(1);
    let mut times: Vec<_> =
        [0.0].into_iter().chain(times.into_iter().step_by(stride)).chain([end_time]).collect();
    times.dedup();
    let range = |load: &Load, time: f64| {
        let values = stations.iter().map(|station| load.at(station, time));
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        })
    };
    let film: Vec<_> = times.iter().map(|&time| range(&wall.film_coefficient, time)[1]).collect();
    let drop: Vec<_> =
        times.iter().map(|&time| range(pressure, time)).map(|[low, high]| high - low).collect();
    let peak = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let (peak_film, peak_drop) = (peak(&film), peak(&drop));
    let has_drop = peak_drop > 1e-9 * pressure.bounds()[1];
    let is_odd = |n: usize| film[n] < FLOW_OFF * peak_film && has_drop && drop[n] > 0.5 * peak_drop;
    let span =
        (1..times.len()).find(|&n| is_odd(n - 1) && is_odd(n) && wall.chemistry.is_on(times[n]))?;
    Some(times[span - 1])
}
