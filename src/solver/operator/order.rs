//! Moves and crossover on permutations.

use crate::random::Random;

/// Swaps the item at `position` with a random other, moves it there, or reverses the stretch
/// between the two, each as likely as the others.
pub fn shake(order: &mut [u32], position: usize, random: &mut Random) {
    if order.len() < 2 {
        return;
    }
    let other = random.other_than(position, order.len());
    let stretch = &mut order[position.min(other)..=position.max(other)];
    match random.below(3) {
        0 => stretch.swap(0, stretch.len() - 1),
        1 => stretch.reverse(),
        _ if position < other => stretch.rotate_left(1),
        _ => stretch.rotate_right(1),
    }
}

/// Puts the items at the `chosen` positions of `child` into the order that they have in `donor`.
///
/// `moved` is working memory. `chosen` is asked once for each position, from the first on.
pub fn reorder(
    child: &mut [u32],
    donor: &[u32],
    moved: &mut Vec<bool>,
    mut chosen: impl FnMut(usize) -> bool,
) {
    moved.resize(child.len(), false);
    for (position, &item) in child.iter().enumerate() {
        moved[item as usize] = chosen(position);
    }
    let places = child.iter_mut().filter(|item| moved[**item as usize]);
    for (place, &item) in places.zip(donor.iter().filter(|&&item| moved[item as usize])) {
        *place = item;
    }
}
