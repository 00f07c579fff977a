//! Plain mathematics on slices.
