//! A plot as a native Excel chart.

use rust_xlsxwriter::{
    Chart, ChartAxis, ChartAxisCrossing, ChartAxisLabelPosition, ChartAxisTickType, ChartDataLabel,
    ChartDataLabelPosition, ChartEmptyCells, ChartErrorBars, ChartErrorBarsType, ChartFont,
    ChartFormat, ChartLayout, ChartLegendPosition, ChartLine, ChartLineDashType, ChartMarker,
    ChartMarkerType, ChartRange, ChartSeries, ChartSolidFill, ChartType, Color,
};

use super::chart_data::{ChartData, Ranges, SeriesRanges};
use super::chart_series::{NativeSeries, SeriesRole, native};
use super::style::{GREY, INK, MIDDLE_HEAT, PALETTE, RULE};
use super::{XlsxResult, text};
use crate::report::document::{Axis, LabelSide, Mark, Plot, Series, Tab};
use crate::report::phrase::shortened;
use crate::report::scale::{Scale, equal_scales};

/// Shapes tell series apart where colour does not, as in print.
const SHAPES: [ChartMarkerType; 4] = [
    ChartMarkerType::Circle,
    ChartMarkerType::Square,
    ChartMarkerType::Triangle,
    ChartMarkerType::Diamond,
];
const DASHES: [ChartLineDashType; 4] = [
    ChartLineDashType::Solid,
    ChartLineDashType::Dash,
    ChartLineDashType::SquareDot,
    ChartLineDashType::DashDot,
];
/// The left, top, width and height of a map's plot area, as shares of the chart's.
const MAP_AREA: [f64; 4] = [0.1, 0.08, 0.86, 0.76];
/// Of a chart's width, what the y axis and the margins take, in pixels.
const AXIS_WIDTH: u32 = 90;

const MAX_LABEL_CHARS: usize = 80;
/// A lower chart has its legend beside it.
const LOW_CHART: u32 = 305;

/// Whether its categories' names need slanting in a chart so wide.
pub fn is_cramped(plot: &Plot, width: u32) -> bool {
    const MAX_LINES: u32 = 3;
    // The labels are in 9 points, and `text` measures 11.
    let room = width.saturating_sub(AXIS_WIDTH) * 11 / 9 / plot.categories.len().max(1) as u32;
    plot.categories.iter().any(|name| {
        let mut words = name.split(' ');
        words.any(|word| text::width(word) + 4 > room) || text::lines(name, room) > MAX_LINES
    })
}

pub fn is_crowded(map: &Plot) -> bool {
    let marked = map.series.iter().filter(|it| it.mark == Mark::Dots);
    marked.map(|it| it.points.len()).sum::<usize>() > 500
}

/// `size` is the width and height in pixels.
pub fn chart(plot: &Plot, tab: Tab, data: &mut ChartData, size: [u32; 2]) -> XlsxResult<Chart> {
    let series = native(plot);
    let ranges = data.add(tab, plot, &series)?;
    let has = |mark| plot.series.iter().any(|series| series.mark == mark);
    let has_bars = series.iter().any(NativeSeries::is_bar);
    let mut chart = Chart::new(match plot.categories.is_empty() {
        true => ChartType::ScatterStraightWithMarkers,
        false if has(Mark::Boxes) => ChartType::ColumnStacked,
        false if has_bars => ChartType::Column,
        false => ChartType::Line,
    });
    let (mut over_bars, listed) = (None, series.iter().filter(|it| it.is_in_legend()).count());
    for (series, ranges) in series.iter().zip(&ranges.series) {
        let owner = if has_bars && !series.is_bar() {
            over_bars.get_or_insert_with(Chart::new_line)
        } else {
            &mut chart
        };
        let drawn = owner.add_series();
        draw_series(drawn, series, ranges, plot);
        drawn.delete_from_legend(listed > 1 && !series.is_in_legend());
    }
    if let Some(lines) = over_bars {
        chart.combine(&lines);
    }
    chart
        .set_width(size[0])
        .set_height(size[1])
        .set_alt_text(shortened(&plot.title, 200));
    chart.show_empty_cells_as(ChartEmptyCells::Gaps);
    chart
        .title()
        .set_name(&ranges.title)
        .set_font(font(11, INK).set_bold());
    let mut background = filled(Color::White, &line(RULE, 0.75));
    chart.chart_area().set_format(&mut background);
    if listed > 1 {
        let position = match size[1] < LOW_CHART {
            true => ChartLegendPosition::Right,
            false => ChartLegendPosition::Bottom,
        };
        chart
            .legend()
            .set_position(position)
            .set_font(&font(9, INK));
    } else {
        chart.legend().set_hidden();
    }
    draw_axes(&mut chart, plot, &ranges, size, has(Mark::Bars));
    Ok(chart)
}

fn set_plot_area(chart: &mut Chart, [left, top, width, height]: [f64; 4]) {
    let layout = ChartLayout::new().set_offset(left, top);
    chart
        .plot_area()
        .set_layout(&layout.set_dimensions(width, height));
}

/// The share of a chart's width that the names beyond the leaders on one side need.
fn margin(plot: &Plot, side: LabelSide, width: u32) -> f64 {
    let leaders = plot
        .series
        .iter()
        .filter(|it| it.mark == Mark::Leader(side));
    let widest = leaders.map(|it| text::width(&it.name)).max().unwrap_or(0);
    (f64::from(widest + 20) / f64::from(width)).min(0.35)
}

fn draw_axes(chart: &mut Chart, plot: &Plot, ranges: &Ranges, size: [u32; 2], has_bars: bool) {
    let points = plot.series.iter().flat_map(Series::known_points);
    let heights = plot.series.iter().flat_map(Series::heights);
    let mut scales = [
        Scale::of(&plot.x, points.map(|(_, [x, _])| x)),
        Scale::of(&plot.y, heights.chain(has_bars.then_some(0.0))),
    ];
    if plot.is_map {
        set_plot_area(chart, MAP_AREA);
        let pixels = [0, 1].map(|axis| MAP_AREA[2 + axis] * f64::from(size[axis]));
        scales = equal_scales(&scales, pixels);
    }
    let x = name_axis(chart.x_axis(), &ranges.axis_titles[0]).set_major_gridlines(false);
    if plot.categories.is_empty() {
        thin_ticks(&mut scales[0], plot, size[0]);
        scale_axis(x, &plot.x, &scales[0]);
    } else if is_cramped(plot, size[0]) {
        x.set_font(font(9, GREY).set_rotation(-45))
            .set_label_interval(1);
    }
    let has_grid = !plot.is_map && !plot.y.is_hidden;
    let y = chart.y_axis().set_major_gridlines(has_grid);
    if has_grid {
        y.set_major_gridlines_line(&line(RULE, 0.5));
    }
    scale_axis(y, &plot.y, &scales[1]);
    if plot.y.is_hidden {
        y.set_hidden(true);
        let [left, right] = [LabelSide::Left, LabelSide::Right].map(|it| margin(plot, it, size[0]));
        set_plot_area(chart, [left, 0.12, 1.0 - left - right, 0.68]);
    } else {
        name_axis(y, &ranges.axis_titles[1]);
    }
}

/// Doubles the step of an x axis whose labels could touch, with room left for a legend.
fn thin_ticks(scale: &mut Scale, plot: &Plot, width: u32) {
    let widest = text::width(&scale.tick_format(plot.x.style).text(scale.high));
    if scale.ticks().len() as u32 * widest > width * 2 / 3 {
        scale.step = scale.step.map(|step| 2.0 * step);
    }
}

fn name_axis<'a>(axis: &'a mut ChartAxis, title: &ChartRange) -> &'a mut ChartAxis {
    axis.set_name(title)
        .set_name_font(font(9, GREY).unset_bold())
        .set_font(&font(9, GREY));
    axis.set_format(&mut line(RULE, 0.75))
        .set_major_tick_type(ChartAxisTickType::None)
        .set_label_position(ChartAxisLabelPosition::Low)
}

fn scale_axis(drawn: &mut ChartAxis, axis: &Axis, scale: &Scale) {
    drawn
        .set_min(scale.low)
        .set_max(scale.high)
        .set_num_format(scale.number_format(axis.style));
    drawn.set_crossing(ChartAxisCrossing::Min);
    match scale.step {
        Some(step) => drawn.set_major_unit(step),
        None => drawn.set_log_base(10),
    };
}

fn draw_series(drawn: &mut ChartSeries, native: &NativeSeries, ranges: &SeriesRanges, plot: &Plot) {
    let (series, place) = (&native.series, native.place);
    let colour = match series.mark {
        Mark::Reference => GREY,
        _ => PALETTE[place % PALETTE.len()],
    };
    drawn
        .set_name(&ranges.name)
        .set_categories(&ranges.x)
        .set_values(&ranges.y)
        .set_format(&mut series_format(native, colour, plot.is_map));
    let marker_size = |few: u8| match series.points.len() {
        _ if plot.is_map && is_crowded(plot) => 2,
        0..=100 => few,
        _ => 3,
    };
    match series.mark {
        Mark::Bars => drawn.set_gap(if native.role == SeriesRole::Whole {
            45
        } else {
            110
        }),
        Mark::Dots if native.role == SeriesRole::Median => {
            drawn.set_marker(marker(0, 14, INK).set_type(ChartMarkerType::LongDash))
        }
        Mark::Cloud => drawn.set_marker(&marker(0, marker_size(5), colour)),
        Mark::Dots | Mark::LineWithDots if native.role == SeriesRole::Whole => {
            drawn.set_marker(&marker(place, marker_size(6), colour))
        }
        _ => drawn.set_marker(ChartMarker::new().set_none()),
    };
    if let Mark::Leader(side) = series.mark {
        name_last_point(drawn, series, side);
    }
    if let Some([up, down]) = ranges.errors.clone() {
        let colour = if native.is_bar() { INK } else { colour };
        drawn.set_y_error_bars(
            ChartErrorBars::new()
                .set_type(ChartErrorBarsType::Custom(up, down))
                .set_format(&mut line(colour, 1.0)),
        );
    }
}

fn series_format(native: &NativeSeries, colour: Color, is_map: bool) -> ChartFormat {
    let dashed = |width| {
        let dash = DASHES[native.place % DASHES.len()];
        line(colour, width).set_dash_type(dash).clone()
    };
    let mut format = ChartFormat::new();
    match (native.role, native.series.mark) {
        (SeriesRole::BoxBase, _) => format.set_no_fill().set_no_border(),
        (SeriesRole::BoxHalf, _) => return filled(MIDDLE_HEAT, &line(colour, 1.25)),
        (SeriesRole::BandEdge, _) => format.set_line(dashed(0.75).set_transparency(35)),
        (_, Mark::Bars | Mark::Boxes) => {
            format.set_solid_fill(ChartSolidFill::new().set_color(colour))
        }
        (_, Mark::Dots | Mark::Cloud) => format.set_no_line(),
        (_, Mark::Line) if is_map => format.set_line(&line(colour, 1.75)),
        (_, Mark::Line | Mark::Band) => format.set_line(&dashed(2.0)),
        (_, Mark::LineWithDots) => format.set_line(&line(colour, 1.75)),
        (_, Mark::Leader(_)) => format.set_line(&line(INK, 1.0)),
        (_, Mark::Rule) => format.set_line(&line(INK, 3.5)),
        (_, Mark::Reference) => {
            format.set_line(line(colour, 1.0).set_dash_type(ChartLineDashType::Dash))
        }
    };
    format
}

fn name_last_point(drawn: &mut ChartSeries, series: &Series, side: LabelSide) {
    let position = match side {
        LabelSide::Left => ChartDataLabelPosition::Left,
        LabelSide::Right => ChartDataLabelPosition::Right,
    };
    // LibreOffice adds the value to a label of the series' name, so the label has its own text.
    // Text that starts with a space is never taken for a reference.
    let mut name = ChartDataLabel::new();
    name.set_value(&format!(" {} ", shortened(&series.name, MAX_LABEL_CHARS)))
        .set_position(position)
        .set_font(&font(9, INK));
    let mut labels = vec![ChartDataLabel::new().set_hidden().to_custom(); series.points.len() - 1];
    labels.push(name.to_custom());
    drawn
        .set_data_label(ChartDataLabel::new().show_value().set_position(position))
        .set_custom_data_labels(&labels);
}

fn marker(place: usize, size: u8, colour: Color) -> ChartMarker {
    let mut marker = ChartMarker::new();
    marker
        .set_type(SHAPES[(place + place / PALETTE.len()) % SHAPES.len()])
        .set_size(size);
    marker.set_format(&mut filled(colour, &line(colour, 0.5)));
    marker
}

fn line(colour: Color, width: f64) -> ChartLine {
    ChartLine::new().set_color(colour).set_width(width).clone()
}

fn filled(colour: Color, border: &ChartLine) -> ChartFormat {
    let mut format = ChartFormat::new();
    format.set_solid_fill(ChartSolidFill::new().set_color(colour));
    format.set_border(border).clone()
}

fn font(size: u8, colour: Color) -> ChartFont {
    ChartFont::new().set_size(size).set_color(colour).clone()
}
