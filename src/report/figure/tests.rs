use itertools::{Itertools, iproduct};

use super::scene::{ScenePoint, SceneText};
use super::*;
use crate::report::document::{Axis, LabelSide, Mark, Series, Style};

const WIDTH: f64 = 386.0;

fn axis(title: &str) -> Axis {
    Axis::new(title, Style::Result)
}

/// Points all over a text's letters.
fn ink(text: &SceneText) -> Vec<ScenePoint> {
    let ([x, y], (sin, cos)) = (text.start(), text.angle.to_radians().sin_cos());
    let steps = iproduct!(0..=font::width(&text.text) as i32, [-8.0, -4.0, 0.0, 2.0]);
    let point = |(along, down): (i32, f64)| {
        let along = f64::from(along);
        [x + along * cos + down * sin, y - along * sin + down * cos]
    };
    steps.map(point).collect()
}

fn covers_any(text: &SceneText, points: &[ScenePoint]) -> bool {
    let ([x, y], (sin, cos)) = (text.start(), text.angle.to_radians().sin_cos());
    let length = font::width(&text.text);
    points.iter().any(|point| {
        let [dx, dy] = [point[0] - x, point[1] - y];
        (0.0..length).contains(&(dx * cos - dy * sin))
            && (-8.0..2.0).contains(&(dx * sin + dy * cos))
    })
}

#[track_caller]
fn expect_legible(plot: &Plot) {
    let scene = draw(plot, WIDTH);
    let is_inside =
        |[x, y]: &ScenePoint| (0.0..=scene.width).contains(x) && (0.0..=scene.height).contains(y);
    for path in &scene.paths {
        assert!(path.lines.iter().flatten().all(is_inside), "{}", plot.title);
    }
    for text in &scene.texts {
        assert!(
            ink(text).iter().all(is_inside),
            "{}: {} is clipped",
            plot.title,
            text.text
        );
    }
    let inks = scene
        .texts
        .iter()
        .map(|text| (text, ink(text)))
        .collect_vec();
    for [(a, points), (b, others)] in inks.iter().array_combinations() {
        let reach = |ink: &[ScenePoint]| (ink[0][1] - ink[ink.len() - 1][1]).abs() + font::LINE;
        let is_near = (a.at[1] - b.at[1]).abs() < reach(points) + reach(others);
        let overlap = is_near && covers_any(b, points);
        assert!(!overlap, "{}: {} meets {}", plot.title, a.text, b.text);
    }
}

fn names(count: usize, words: usize) -> Vec<String> {
    let name = |number| format!("{}{number}", "Wordy ".repeat(words));
    (0..count).map(name).collect()
}

#[test]
fn no_label_is_clipped_or_meets_another() {
    for (count, words, size) in iproduct!([1, 3, 9, 20, 60], [0, 1, 4, 40], [1e-9, 7e9]) {
        let (names, title) = (names(count, words), format!("{count} of {words} words"));
        let values = || (0..count).map(|place| Some(size * (place as f64 - 0.5)));
        let series = names
            .iter()
            .take(4)
            .map(|it| Series::of_values(it, Mark::Bars, values()));
        let (series, name) = (series.collect_vec(), &names[0]);
        let bars = Plot::by_category(&title, name, names.clone(), axis(name), series);
        expect_legible(&bars.unwrap());
        let line = |name| Series::new(name, Mark::Line, [[-size, size], [3.0 * size, 2.0 * size]]);
        let lines = names.iter().map(line).collect();
        let mut lines = Plot::scatter(&title, axis(name), axis(name), lines).unwrap();
        expect_legible(&lines);
        lines.is_map = true;
        expect_legible(&lines);
    }
}

#[test]
fn leaders_have_room_for_their_names() {
    for words in [0, 3, 40] {
        let leader = |(place, name): (usize, String)| {
            let (side, end) = [(LabelSide::Left, 1.0), (LabelSide::Right, 10.0)][place / 5];
            let (rank, row) = (place as f64 + 1.0, (place % 5) as f64 + 1.0);
            Series::new(
                name,
                Mark::Leader(side),
                [[rank, 0.0], [rank, row], [end, row]],
            )
        };
        let series = names(10, words)
            .into_iter()
            .enumerate()
            .map(leader)
            .collect();
        expect_legible(&Plot::scatter("ranks", axis("Rank"), Axis::hidden(), series).unwrap());
    }
}

#[test]
fn a_bar_stands_over_its_name_and_reaches_its_tick() {
    let series = Series::new("", Mark::Bars, [Some([1.0, 20.0]), None, Some([3.0, 60.0])]);
    let categories = ["a", "b", "c"].map(String::from).into();
    let plot = Plot::by_category("", "", categories, axis(""), vec![series]).unwrap();
    let scene = draw(&plot, WIDTH);
    let at = |label: &str| scene.texts.iter().find(|it| it.text == label).unwrap().at;
    let bars = &scene
        .paths
        .iter()
        .find(|it| it.fill.is_some())
        .unwrap()
        .lines;
    assert_eq!(bars.len(), 2);
    for (bar, (name, value)) in bars.iter().zip([("a", "20"), ("c", "60")]) {
        let (base, top) = (bar[0], bar[2]);
        assert!((base[0].midpoint(top[0]) - at(name)[0]).abs() < 0.01);
        assert!((base[1] - top[1] - (at("0")[1] - at(value)[1])).abs() < 0.01);
    }
}

#[test]
fn a_map_keeps_a_square_square() {
    let square = [[0.0, 0.0], [500.0, 0.0], [500.0, 500.0]];
    let far = Series::new("far", Mark::Dots, [[31_000.0, 900.0]]);
    let series = vec![Series::new("square", Mark::Line, square), far];
    let mut plot = Plot::scatter("", axis("x"), axis("y"), series).unwrap();
    plot.is_map = true;
    let scene = draw(&plot, WIDTH);
    let mut lines = scene.paths.iter().flat_map(|it| &it.lines);
    let corners = lines.find(|line| line.len() == 3).unwrap();
    let (across, up) = (corners[1][0] - corners[0][0], corners[1][1] - corners[2][1]);
    assert!((across / up - 1.0).abs() < 0.005, "{across} by {up}");
}

#[test]
fn points_on_one_pixel_are_drawn_once() {
    let size = |count: u32, mark| {
        let points = (0..count).map(|it| [f64::from(it), f64::from(it).sqrt()]);
        let plot = Plot::scatter("", axis(""), axis(""), vec![Series::new("", mark, points)]);
        svg::inline(&draw(&plot.unwrap(), WIDTH), "").len()
    };
    assert!(size(200_000, Mark::Cloud) < 12_000 && size(200_000, Mark::Line) < 12_000);
}
