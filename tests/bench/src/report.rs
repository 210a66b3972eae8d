//! Medians, ratios and tables.

use std::time::Duration;

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

/// The value below which `share` of them lie.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// Measures the two sides in turn, so that both see the same machine, and gives each figure's median.
pub fn alternate<const N: usize>(runs: u8, measure: impl Fn(usize) -> [f64; N]) -> [[f64; N]; 2] {
    let results: Vec<[[f64; N]; 2]> = (0..runs).map(|_| [0, 1].map(&measure)).collect();
    [0, 1]
        .map(|side| std::array::from_fn(|figure| quantile(results.iter().map(|run| run[side][figure]), 0.5)))
}

/// Three significant digits at least.
pub fn number(value: f64) -> String {
    let decimals = if value >= 100.0 {
        0
    } else if value >= 10.0 {
        1
    } else {
        2
    };
    format!("{value:.decimals$}")
}

/// Each row is a figure's name and the most that the first side may have of the second's.
pub fn compare<const N: usize>(
    title: &str,
    sides: [&str; 2],
    rows: [(&str, f64); N],
    [first, second]: [[f64; N]; 2],
) {
    println!("\n{title}\n\n| figure | {} | {} | ratio | target |\n|---|---|---|---|---|", sides[0], sides[1]);
    for ((name, target), (first, second)) in rows.into_iter().zip(first.into_iter().zip(second)) {
        let ratio = first / second;
        let verdict = if ratio <= target { "" } else { ", missed" };
        println!("| {name} | {} | {} | {ratio:.2} | {target}{verdict} |", number(first), number(second));
    }
}
