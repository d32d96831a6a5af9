//! The crowd benchmark.

fn main() {}
