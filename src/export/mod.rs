//! What leaves the program: prints and reports.
