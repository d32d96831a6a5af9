//! Measures of a crowd.
