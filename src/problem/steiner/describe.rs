//! A tree in the user's own terms: their labels, and every point that they listed.

use super::Steiner;
use super::geometry::distance;
use super::tree::{Link, SteinerTree};
use crate::search::{Description, Layer, Listing, Point};
use crate::words::{amount, counted, exact, token};

/// A tree whose nodes are the listed points and then the Steiner points.
pub struct Labelled {
    places: Vec<Point>,
    labels: Vec<String>,
    listed_count: usize,
    links: Vec<Link>,
    length: f64,
    spanning_length: f64,
}

impl Labelled {
    pub fn new(problem: &Steiner, tree: &SteinerTree) -> Self {
        let (listed, terminals) = (&problem.listed, &problem.terminals);
        let listed_count = listed.points.len();
        let node = |node: usize| match node.checked_sub(terminals.count()) {
            Some(steiner) => listed_count + steiner,
            None => problem.rows[node],
        };
        let links = tree.links.iter().map(|link| link.map(node));
        let mut links: Vec<Link> = links
            .chain(problem.repeats.iter().copied())
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        links.sort_unstable();
        let places = [&listed.points[..], &tree.steiner_points].concat();
        let prefix = steiner_prefix(&listed.labels);
        let added = (1..=tree.steiner_points.len()).map(|number| format!("{prefix}{number}"));
        Self {
            labels: listed.labels.iter().cloned().chain(added).collect(),
            length: terminals.length_of(&places, &links),
            spanning_length: terminals.spanning_length(),
            places,
            listed_count,
            links,
        }
    }

    /// `1-S1 2-S1 3-S1 S1:0.5,0.25`. A lone point is its label.
    pub fn formatted(&self) -> String {
        let label = |node: usize| token(&self.labels[node]);
        if self.links.is_empty() {
            return label(0).into_owned();
        }
        let links = self.links.iter();
        let links = links.map(|&[a, b]| format!("{}-{}", label(a), label(b)));
        let added = self.steiner_points().map(|node| {
            let [x, y] = self.places[node].map(exact);
            format!("{}:{x},{y}", label(node))
        });
        links.chain(added).collect::<Vec<_>>().join(" ")
    }

    pub fn remark(&self) -> String {
        let added = counted(self.steiner_points().len(), "Steiner point");
        format!("{added}; {} the spanning tree", self.comparison())
    }

    pub fn description(&self) -> Description {
        let facts = vec![
            format!(
                "The tree joins {} through {} and is {} the spanning tree.",
                counted(self.listed_count, "point"),
                counted(self.steiner_points().len(), "Steiner point"),
                self.comparison()
            ),
            format!(
                "The minimum spanning tree, which has no Steiner points, has length {}.",
                amount(self.spanning_length)
            ),
            format!(
                "This tree has length {}, a reduction of {}.",
                amount(self.length),
                amount(self.reduction())
            ),
        ];
        let mut listings = vec![self.steiner_listing(), self.link_listing()];
        listings.retain(|listing| !listing.rows.is_empty());
        Description {
            facts,
            listings,
            drawing: self.drawing(),
            key_facts: 0,
        }
    }

    fn steiner_points(&self) -> std::ops::Range<usize> {
        self.listed_count..self.places.len()
    }

    fn reduction(&self) -> f64 {
        const ROUNDING: f64 = 1e-12;
        let reduction = self.spanning_length - self.length;
        if reduction.abs() > ROUNDING * self.length {
            reduction
        } else {
            0.0
        }
    }

    fn percent_reduction(&self) -> f64 {
        100.0 * self.reduction() / self.spanning_length.max(f64::MIN_POSITIVE)
    }

    fn comparison(&self) -> String {
        match self.percent_reduction() {
            0.0 => "as long as".to_owned(),
            percent if percent > 0.0 => format!("{percent:.2}% shorter than"),
            percent => format!("{:.2}% longer than", -percent),
        }
    }

    fn steiner_listing(&self) -> Listing {
        let rows = self.steiner_points().map(|node| {
            let [x, y] = self.places[node];
            vec![self.labels[node].as_str().into(), x.into(), y.into()]
        });
        Listing::new("Steiner points", &["point", "x", "y"], rows)
    }

    fn link_listing(&self) -> Listing {
        let rows = self.links.iter().map(|&[a, b]| {
            let length = distance(self.places[a], self.places[b]);
            let [from, to] = [a, b].map(|node| self.labels[node].as_str().into());
            vec![from, to, length.into()]
        });
        Listing::new("Links", &["from", "to", "length"], rows)
    }

    fn drawing(&self) -> Vec<Layer> {
        let path = |link: &Link| link.map(|node| self.places[node]);
        let paths = self.links.iter().map(path);
        let (given, added) = self.places.split_at(self.listed_count);
        let mut layers = Vec::from_iter((paths.len() > 0).then(|| Layer::lines("Links", paths)));
        layers.push(Layer::points("Points", given));
        layers.extend((!added.is_empty()).then(|| Layer::points("Steiner points", added)));
        layers
    }
}

/// `S`, or as many as it takes that no listed point is named like a Steiner point.
fn steiner_prefix(labels: &[String]) -> String {
    let mut prefix = "S".to_owned();
    let is_like = |label: &String, prefix: &str| {
        let label = label.to_ascii_uppercase();
        let number = label.strip_prefix(prefix);
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    };
    while labels.iter().any(|label| is_like(label, &prefix)) {
        prefix.push('S');
    }
    prefix
}
