//! The ends and ticks of a chart's axis. Excel's own often start at 0 and flatten the picture.

use itertools::iproduct;

use super::number_format::NumberFormat;
use crate::report::document::{Axis, Style};
use crate::words::significant;

const TICKS: f64 = 6.0;
/// A logarithmic scale starts at a power of ten, where Excel starts its ticks, only if
/// the values then fill this much of it.
const MIN_LOG_FILL: f64 = 0.75;
/// Values that differ by less than this share of their size are drawn as equal.
const RESOLUTION: f64 = 1e-10;
const SLACK: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    /// Between ticks. `None` on a logarithmic scale.
    pub step: Option<f64>,
}

impl Scale {
    pub fn of(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values
            .chain(axis.including.iter().copied())
            .fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        if axis.may_be_log && low > 0.0 && high / low > Axis::LOG_SPAN {
            return Self::logarithmic(low, high);
        }
        let size = low.abs().max(high.abs());
        let mut scale = match high - low {
            span if span > RESOLUTION * size => {
                let is_whole = axis.style == Style::Count && span >= 1.0;
                let step = round_step(span / TICKS);
                Self::plain(low, high, if is_whole { step.max(1.0) } else { step })
            }
            _ if size == 0.0 || !size.is_finite() => Self::plain(0.0, 1.0, 0.2),
            _ => Self::plain(
                low - size / 10.0,
                high + size / 10.0,
                round_step(size / 20.0),
            ),
        };
        if axis.style == Style::Percent && high <= 1.0 {
            scale.high = scale.high.min(1.0);
        }
        scale
    }

    fn logarithmic(low: f64, high: f64) -> Self {
        let (decade, end) = (10_f64.powf(low.log10().floor()), round_step(high));
        let start = match (high / low).ln() >= MIN_LOG_FILL * (end / decade).ln() {
            true => decade,
            // The reciprocals of 1, 2 and 5 times a power of ten are such numbers too.
            false => 1.0 / round_step(1.0 / low),
        };
        Self {
            low: significant(start, 1),
            high: significant(end, 1),
            step: None,
        }
    }

    pub fn plain(low: f64, high: f64, step: f64) -> Self {
        Self {
            low: (low / step + SLACK).floor() * step,
            high: (high / step - SLACK).ceil() * step,
            step: Some(step),
        }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        match self.step {
            Some(_) => (value - self.low) / (self.high - self.low),
            None => (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln()),
        }
    }

    pub fn ticks(&self) -> Vec<f64> {
        const MAX_TICKS: usize = 2000;
        const MAX_SUBDIVIDED: f64 = 500.0;
        let (low, high) = (self.low, self.high);
        let candidates: Vec<f64> = match self.step {
            Some(step) => {
                let counts = (low / step).floor() as i64..=(high / step).ceil() as i64;
                counts.take(MAX_TICKS).map(|it| it as f64 * step).collect()
            }
            None => {
                let digits = &[1.0, 2.0, 5.0][..if high / low > MAX_SUBDIVIDED { 1 } else { 3 }];
                let exponents = low.log10().floor() as i32..=high.log10().ceil() as i32;
                let powers = exponents.take(MAX_TICKS).map(|it| 10_f64.powi(it));
                iproduct!(powers, digits).map(|(a, b)| a * b).collect()
            }
        };
        let is_on_axis = |&tick: &f64| (-1e-4..=1.0001).contains(&self.share(tick));
        candidates.into_iter().filter(is_on_axis).collect()
    }

    pub fn number_format(&self, style: Style) -> String {
        self.tick_format(style).code
    }

    /// With enough digits that no two ticks read alike.
    pub fn tick_format(&self, style: Style) -> NumberFormat {
        const MAX_DECIMALS: usize = 6;
        const MAX_PLAIN: f64 = 1e12;
        let decimals = |step: f64| (-step.log10() - SLACK).ceil().max(0.0) as usize;
        let exponent = |value: f64| (value.log10() + SLACK).floor();
        let (size, finest) = (
            self.high.abs().max(self.low.abs()),
            self.step.unwrap_or(self.low),
        );
        let is_share = matches!(style, Style::Percent | Style::Gap);
        let is_plain = size < MAX_PLAIN && (decimals(finest) <= MAX_DECIMALS || size >= 1.0);
        match self.step {
            _ if is_share && size < MAX_PLAIN && decimals(100.0 * finest) <= MAX_DECIMALS => {
                NumberFormat::percent(decimals(100.0 * finest), size)
            }
            Some(step) if is_plain => NumberFormat::fixed(decimals(step), size),
            Some(step) => NumberFormat::scientific((exponent(size) - exponent(step)) as usize),
            None if size >= MAX_PLAIN || decimals(finest) > 4 => NumberFormat::scientific(0),
            None if self.low >= 1.0 => NumberFormat::fixed(0, size),
            None => NumberFormat::general(),
        }
    }
}

/// Widens one of the scales until a unit is as many pixels on both.
pub fn equal_scales(scales: &[Scale; 2], pixels: [f64; 2]) -> [Scale; 2] {
    let units = |axis: usize| (scales[axis].high - scales[axis].low) / pixels[axis];
    let unit = units(0).max(units(1));
    let step = round_step(unit * pixels[1] / 8.0);
    [0, 1].map(|axis| {
        let (scale, span) = (&scales[axis], unit * pixels[axis]);
        let tick = scale.step.unwrap_or(step);
        // Rounding can make it just negative, and its floor would then cut off a whole tick.
        let spare = (span - (scale.high - scale.low)).max(0.0);
        let low = scale.low - (spare / 2.0 / tick).floor() * tick;
        Scale {
            low,
            high: low + span,
            step: Some(step.max(tick)),
        }
    })
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .find(|digit| digit * power >= rough)
        .unwrap_or(10.0)
        * power
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(values: [f64; 2]) -> Scale {
        Scale::of(
            &Axis::new("", Style::Figure).log_if(true),
            values.into_iter(),
        )
    }

    #[test]
    fn a_scale_fits_its_values_and_is_logarithmic_only_over_a_wide_span() {
        let expected = |low, high, step| Scale { low, high, step };
        assert_eq!(scale([203.0, 287.0]), expected(200.0, 300.0, Some(20.0)));
        assert_eq!(scale([30.0, 7000.0]), expected(10.0, 10_000.0, None));
    }

    #[test]
    fn a_logarithmic_scale_is_mostly_filled() {
        let ticks = scale([90.0, 2100.0]).ticks();
        assert_eq!(ticks, [50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0]);
    }

    #[test]
    fn no_two_ticks_read_alike() {
        let exponents = (-20..20).map(|exponent| 3.7 * 10_f64.powi(exponent));
        let styles = [Style::Result, Style::Gap, Style::Count];
        for (low, span, style) in iproduct!(exponents.clone(), exponents, styles) {
            let axis = Axis::new("", style).log_if(true);
            let scale = Scale::of(&axis, [low, low + span].into_iter());
            let format = scale.tick_format(style);
            let texts = Vec::from_iter(scale.ticks().into_iter().map(|tick| format.text(tick)));
            let differ = texts.windows(2).all(|pair| pair[0] != pair[1]);
            assert!(texts.len() > 1 && differ, "{scale:?}: {texts:?}");
        }
    }

    #[test]
    fn equal_scales_cut_nothing_off() {
        let scales = [scale([310.0, 4880.0]), scale([200.0, 3320.0])];
        for height in 200..600 {
            let widened = equal_scales(&scales, [700.0, f64::from(height) * 0.77]);
            for (wide, own) in widened.iter().zip(&scales) {
                assert!(
                    wide.low <= own.low && wide.high >= own.high - 1e-6,
                    "{height}: {wide:?}"
                );
            }
        }
    }

    #[test]
    fn equal_values_still_get_a_range() {
        for value in [0.0, -5.0, 1e-30, 1e30] {
            let Scale { low, high, .. } = scale([value; 2]);
            assert!(low < high && (low..=high).contains(&value));
        }
    }
}
