//! The detection benchmark.

fn main() {}
