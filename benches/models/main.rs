//! The walking models benchmark.

fn main() {}
