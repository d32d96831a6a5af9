//! Monitors and windows.
