//! An SVG plot of a transfer: its rate above, its window below, and a mark at each timeout.

use std::net::IpAddr;

use ldp_proto::v1::{CapacityResult, CapacitySample};

const LEFT: f64 = 70.0;
const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 200.0;
const BLUE: &str = "#0072b2";
const ORANGE: &str = "#e69f00";
const RED: &str = "#d00000";

/// A name, a colour, and points of seconds and value.
struct Series(&'static str, &'static str, Vec<(f64, f64)>);

/// From zero to a round number, in round steps.
#[derive(Clone, Copy)]
struct Axis {
    step: f64,
    steps: u32,
}

impl Axis {
    fn covering(most: f64) -> Axis {
        let most = if most > 0.0 && most.is_finite() { most } else { 1.0 };
        let power = 10f64.powf((most / 6.0).log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|it| it * power * 6.0 >= most).unwrap_or(10.0) * power;
        Axis { step, steps: (most / step - 1e-9).ceil() as u32 }
    }

    fn share(self, value: f64) -> f64 {
        value / (self.step * f64::from(self.steps))
    }

    /// Each tick's share of the axis, and its label.
    fn ticks(self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let values = (0..=self.steps).map(move |index| self.step * f64::from(index));
        values.map(move |value| (self.share(value), format!("{value:.decimals$}")))
    }
}

pub fn draw(address: IpAddr, samples: &[CapacitySample], result: &CapacityResult) -> String {
    let seconds = |sample: &CapacitySample| sample.elapsed_ms / 1000.0;
    let start = CapacitySample::default();
    let pairs = || std::iter::once(&start).chain(samples).zip(samples);
    let rates = pairs()
        .flat_map(|(from, to)| [from, to].map(|at| (seconds(at), super::rate::between(from, to) / 1e6)));
    let end = result.elapsed_ms() / 1000.0;
    let mean = result.btc_bps.into_iter().flat_map(|rate| [0.0, end].map(|at| (at, rate as f64 / 1e6)));
    let window = |read: fn(&CapacitySample) -> Option<u64>| {
        samples.iter().filter_map(|it| Some((seconds(it), read(it)? as f64 / 1024.0))).collect()
    };
    let timeouts: Vec<f64> =
        pairs().filter(|(from, to)| to.timeouts > from.timeouts).map(|(_, to)| seconds(to)).collect();

    let time = Axis::covering(end);
    let rates = [Series("rate", BLUE, rates.collect()), Series("capacity", ORANGE, mean.collect())];
    let windows = [
        Series("cwnd", BLUE, window(|it| Some(it.cwnd_bytes))),
        Series("ssthresh", ORANGE, window(|it| it.ssthresh_bytes)),
    ];
    let capacity = result.btc_bps.map_or("not measured".into(), |rate| super::text::bps(rate as f64));
    let title = format!("Bulk transfer capacity to {address}: {capacity}");
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 580" font-family="sans-serif" font-size="12">
<title>{title}</title>
<rect width="900" height="580" fill="white"/>
<text x="{LEFT}" y="26" font-size="16">{title}</text>
{}{}<text x="470" y="570" text-anchor="middle">seconds</text>
</svg>
"#,
        panel(64.0, "Unique data (Mbit/s)", time, &rates, &timeouts),
        panel(328.0, "Window (KiB)", time, &windows, &timeouts),
    )
}

fn panel(top: f64, title: &str, time: Axis, series: &[Series], timeouts: &[f64]) -> String {
    let values =
        Axis::covering(series.iter().flat_map(|it| &it.2).map(|(_, value)| *value).fold(0.0, f64::max));
    let x = |share: f64| share * WIDTH;
    let y = |share: f64| (1.0 - share) * HEIGHT;
    let line = |path: String, colour: &str| format!(r#"<path d="{path}" stroke="{colour}"/>"#);
    let upright = |share: f64, colour: &str| line(format!("M{:.1} 0V{HEIGHT}", x(share)), colour);
    let text = |(x, y): (f64, f64), anchor: &str, colour: &str, words: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#)
    };
    let mut parts = vec![text((0.0, -10.0), "start", "black", title)];
    for (share, label) in values.ticks() {
        parts.push(line(format!("M0 {:.1}H{WIDTH}", y(share)), "#ddd"));
        parts.push(text((-8.0, y(share) + 4.0), "end", "black", &label));
    }
    for (share, label) in time.ticks() {
        parts.extend([upright(share, "#ddd"), text((x(share), HEIGHT + 18.0), "middle", "black", &label)]);
    }
    parts.extend(timeouts.iter().map(|at| upright(time.share(*at), RED)));
    for Series(_, colour, points) in series {
        let point =
            |(at, value): &(f64, f64)| format!("{:.1},{:.1}", x(time.share(*at)), y(values.share(*value)));
        let points = points.iter().map(point).collect::<Vec<_>>().join(" ");
        parts.push(format!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#
        ));
    }
    let legend =
        series.iter().map(|it| (it.0, it.1)).chain((!timeouts.is_empty()).then_some(("timeout", RED)));
    for (place, (name, colour)) in (0..).zip(legend.rev()) {
        parts.push(text((WIDTH - 70.0 * f64::from(place), -10.0), "end", colour, name));
    }
    format!("<g transform=\"translate({LEFT} {top})\">\n{}\n</g>\n", parts.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axes_end_on_round_numbers_even_with_nothing_to_show() {
        let labels =
            |most| Axis::covering(most).ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ");
        assert_eq!(
            [10.0, 48.3, 0.25].map(labels),
            ["0 2 4 6 8 10", "0 10 20 30 40 50", "0.00 0.05 0.10 0.15 0.20 0.25"]
        );
        let empty = draw([192, 0, 2, 1].into(), &[], &CapacityResult::default());
        assert!(empty.contains("not measured") && !empty.contains("NaN"));
    }
}
