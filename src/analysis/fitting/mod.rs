//! Walking parameters found from filmed or simulated crowds.
