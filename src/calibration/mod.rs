//! Where the camera and the projector stand, from one printed sheet.

pub mod target;
