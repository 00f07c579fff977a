//! The ends and ticks of a chart's axis. Excel's own often start at 0 and flatten the picture.

use super::number_format::NumberFormat;
use crate::report::document::{Axis, Style};

/// Values that span less than this ratio read better on a plain scale.
const LOG_SPAN: f64 = 20.0;
const TICKS: f64 = 6.0;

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
        if axis.may_be_log && low > 0.0 && high / low > LOG_SPAN {
            return Self {
                low: 10_f64.powf(low.log10().floor()),
                high: 10_f64.powf(high.log10().ceil()),
                step: None,
            };
        }
        let size = low.abs().max(high.abs());
        match high - low {
            span if span > 1e-12 * size => Self::plain(low, high, round_step(span / TICKS)),
            _ if size == 0.0 || !size.is_finite() => Self::plain(0.0, 1.0, 0.2),
            _ => Self::plain(
                low - size / 10.0,
                high + size / 10.0,
                round_step(size / 20.0),
            ),
        }
    }

    pub fn plain(low: f64, high: f64, step: f64) -> Self {
        const SLACK: f64 = 1e-9;
        Self {
            low: (low / step + SLACK).floor() * step,
            high: (high / step - SLACK).ceil() * step,
            step: Some(step),
        }
    }

    pub fn number_format(&self, style: Style) -> String {
        const MAX_DECIMALS: f64 = 9.0;
        let decimals = |step: f64| (-step.log10() - 1e-9).ceil().max(0.0);
        match (style, self.step) {
            (Style::Percent | Style::Gap, Some(step)) if step >= 0.01 => "0%".to_owned(),
            (Style::Percent | Style::Gap, Some(step)) => format!(
                "0.{}%",
                "0".repeat(decimals(100.0 * step).min(MAX_DECIMALS) as usize)
            ),
            (_, Some(step)) if decimals(step) <= MAX_DECIMALS => {
                NumberFormat::fixed(decimals(step) as usize, self.high.abs().max(self.low.abs()))
                    .code
            }
            (_, None) if self.low >= 1.0 => NumberFormat::fixed(0, self.high).code,
            _ => "General".to_owned(),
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
