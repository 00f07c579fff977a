//! A plot as a native Excel chart.

use rust_xlsxwriter::{
    Chart, ChartAxis, ChartAxisCrossing, ChartAxisLabelPosition, ChartAxisTickType,
    ChartEmptyCells, ChartErrorBars, ChartErrorBarsType, ChartFont, ChartFormat, ChartLayout,
    ChartLegendPosition, ChartLine, ChartLineDashType, ChartMarker, ChartMarkerType, ChartRange,
    ChartSeries, ChartSolidFill, ChartType, Color,
};

use super::chart_data::{Ranges, SeriesRanges};
use super::style::{GREY, INK, PALETTE, RULE};
use crate::report::document::{Axis, Mark, Plot, Series};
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

/// `size` is the width and height in pixels.
pub fn chart(plot: &Plot, ranges: &Ranges, size: [u32; 2]) -> Chart {
    let has_bars = plot.series.iter().any(|series| series.mark == Mark::Bars);
    let mut chart = Chart::new(match (plot.categories.is_empty(), has_bars) {
        (true, _) => ChartType::ScatterStraightWithMarkers,
        (false, true) => ChartType::Column,
        (false, false) => ChartType::Line,
    });
    let mut over_bars = None;
    for (place, (series, ranges)) in plot.series.iter().zip(&ranges.series).enumerate() {
        let owner = if has_bars && series.mark != Mark::Bars {
            over_bars.get_or_insert_with(Chart::new_line)
        } else {
            &mut chart
        };
        draw_series(owner.add_series(), series, ranges, place, plot.is_map);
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
    if plot.series.len() > 1 {
        chart
            .legend()
            .set_position(ChartLegendPosition::Bottom)
            .set_font(&font(9, INK));
    } else {
        chart.legend().set_hidden();
    }
    draw_axes(&mut chart, plot, ranges, size, has_bars);
    chart
}

fn draw_axes(chart: &mut Chart, plot: &Plot, ranges: &Ranges, size: [u32; 2], has_bars: bool) {
    let points = plot.series.iter().flat_map(Series::known_points);
    let heights = plot.series.iter().flat_map(Series::heights);
    let mut scales = [
        Scale::of(&plot.x, points.map(|(_, [x, _])| x)),
        Scale::of(&plot.y, heights.chain(has_bars.then_some(0.0))),
    ];
    if plot.is_map {
        let [left, top, width, height] = MAP_AREA;
        let layout = ChartLayout::new().set_offset(left, top);
        let layout = layout.set_dimensions(width, height);
        chart.plot_area().set_layout(&layout);
        let pixels = [width * f64::from(size[0]), height * f64::from(size[1])];
        scales = equal_scales(&scales, pixels);
    }
    let x = name_axis(chart.x_axis(), &ranges.axis_titles[0]).set_major_gridlines(false);
    if plot.categories.is_empty() {
        scale_axis(x, &plot.x, &scales[0]);
    }
    let y = name_axis(chart.y_axis(), &ranges.axis_titles[1]).set_major_gridlines(!plot.is_map);
    if !plot.is_map {
        y.set_major_gridlines_line(&line(RULE, 0.5));
    }
    scale_axis(y, &plot.y, &scales[1]);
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

fn draw_series(
    drawn: &mut ChartSeries,
    series: &Series,
    ranges: &SeriesRanges,
    place: usize,
    is_map: bool,
) {
    let colour = match series.mark {
        Mark::Reference => GREY,
        _ => PALETTE[place % PALETTE.len()],
    };

    drawn
        .set_name(&ranges.name)
        .set_categories(&ranges.x)
        .set_values(&ranges.y);
    let mut format = ChartFormat::new();
    match series.mark {
        Mark::Bars | Mark::Boxes => format.set_solid_fill(ChartSolidFill::new().set_color(colour)),
        Mark::Dots | Mark::Cloud => format.set_no_line(),
        Mark::Line if is_map => format.set_line(&line(colour, 1.75)),
        Mark::Leader(_) => format.set_line(&line(INK, 1.0)),
        Mark::Rule => format.set_line(&line(INK, 3.5)),
        Mark::Line | Mark::Band => {
            format.set_line(line(colour, 2.0).set_dash_type(DASHES[place % DASHES.len()]))
        }
        Mark::LineWithDots => format.set_line(&line(colour, 1.75)),
        Mark::Reference => {
            format.set_line(line(colour, 1.0).set_dash_type(ChartLineDashType::Dash))
        }
    };
    drawn.set_format(&mut format);
    let is_crowded = series.points.len() > 100;
    match series.mark {
        Mark::Bars | Mark::Boxes => drawn.set_gap(45),
        Mark::Line | Mark::Reference | Mark::Band | Mark::Leader(_) | Mark::Rule => {
            drawn.set_marker(ChartMarker::new().set_none())
        }
        Mark::Cloud => drawn.set_marker(&marker(0, if is_crowded { 3 } else { 5 }, colour)),
        Mark::Dots | Mark::LineWithDots => {
            drawn.set_marker(&marker(place, if is_crowded { 3 } else { 6 }, colour))
        }
    };
    if let Some([up, down]) = ranges.errors.clone() {
        let is_bars = series.mark == Mark::Bars;
        let colour = if is_bars { INK } else { colour };
        drawn.set_y_error_bars(
            ChartErrorBars::new()
                .set_type(ChartErrorBarsType::Custom(up, down))
                .set_format(&mut line(colour, 1.0)),
        );
    }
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
