//! Times of day, as loggers write them.

/// The days since a fixed date and the seconds since midnight of `12:03:04.5` or `2024-05-17T12:03:04Z`.
///
/// Other orders of day and month are not read, and nor is `03:04`, which has two readings.
fn parse(text: &str) -> Option<(i64, f64)> {
    let text = text.strip_suffix('Z').unwrap_or(text);
    let (days, time) = match text.split_once(['T', ' ']) {
        Some((date, time)) => (days(date)?, time),
        None => (0, text),
    };
    let [hour, minute, second] = time.trim().split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    let (hour, minute) = (hour.parse::<u32>().ok()?, minute.parse::<u8>().ok()?);
    let second: f64 = second.replace(',', ".").parse().ok()?;
    (minute < 60 && (0.0..61.0).contains(&second))
        .then(|| (days, 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + second))
}

fn days(date: &str) -> Option<i64> {
    let parts = date.split(['-', '/']).map(|part| part.parse::<u16>().ok().map(i64::from));
    let [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] = parts.collect::<Option<Vec<_>>>()?[..]
    else {
        return None;
    };
    // A year that starts in March ends with its leap day, and any five of its months have 153 days.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    Some(365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}

pub(super) fn is_time(text: &str) -> bool {
    parse(text).is_some()
}

/// The seconds from the time `first` to the time `text`.
pub(super) fn seconds_since(first: &str, text: &str) -> Option<f64> {
    let ((first_day, start), (day, time)) = (parse(first)?, parse(text)?);
    let seconds = 86_400.0 * (day - first_day) as f64 + (time - start);
    // The difference of two large numbers has lost its last digits.
    Some((seconds * 1e9).round() / 1e9)
}
