//! Not built yet.

mod support;

fn main() {}
